using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Engine.Cpu.Neighbors;

/// <summary>Nearest neighbours on the CPU: first each row's limit, then sums over the rows within it.</summary>
internal sealed class NeighborSession<T>(NeighborLayout layout, Workers workers) : INeighborSession
    where T : unmanaged, IVector<T>
{
    // About how many passes over its pairs a row's search takes.
    private const double UsualPasses = 4;

    private int Count => layout.Rows.Count;

    public void Limits(int neighbors, Block result, TileRange rows)
    {
        using Records records = new(layout.Rows, extras: null, single: false);
        workers.For(
            rows.Count,
            UsualPasses * rows.Count * Points.TileSize * Count,
            () => new LimitFinder<T>(records, layout.Offsets, neighbors),
            (piece, finder) => finder.FindForTile(rows.First + piece, result)
        );
    }

    public void Sums(NeighborRelation relation, Block limits, Block values, Block result, TileRange rows)
    {
        using Block fields = new(Count, NeighborField.Count);
        bool tied = false;
        for (int i = 0; i < Count; i++)
        {
            double keyLimit = limits[i, 1];
            fields[i, NeighborField.Row] = i;
            fields[i, NeighborField.Offset] = layout.Offsets[i];
            fields[i, NeighborField.Limit] = limits[i, 0];
            fields[i, NeighborField.KeyLimit] = keyLimit;

            // Keys run below the number of rows, so a higher limit shuts out none.
            tied |= keyLimit < Count;
        }

        using Records records = new(layout.Rows, fields, single: false);
        Weigher distances = new ShapeWeigher<Twice<T>, DistanceShape<Twice<T>>>();
        Weigher membership = new MembershipWeigher<T>(distances, relation, Count, tied);
        TileSums pairs = new(new TileProducts<Twice<T>>(), membership, records.Fields, records, double.PositiveInfinity)
        {
            // No row is its own neighbour.
            LeftOut = Enumerable.Range(0, Count).ToArray(),
            Symmetric = relation == NeighborRelation.Mutual,
        };
        pairs.Add(values, result, rows, workers);
    }

    public void Dispose() { }
}
