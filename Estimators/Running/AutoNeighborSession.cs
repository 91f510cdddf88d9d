using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Estimators.Running;

/// <summary>
/// Sizes the operations on neighbours for <see cref="AutoEngine"/>. Every device gives the same distances to the bit,
/// so limits that one has found serve another.
/// </summary>
internal sealed class AutoNeighborSession(AutoEngine.Twins<INeighborSession> twins, NeighborLayout layout)
    : INeighborSession
{
    public void Limits(int neighbors, Block result, TileRange rows)
    {
        Workload work = WithAllRows(rows) with { Passes = Workload.SearchPasses };
        twins.Run(work, result, session => session.Limits(neighbors, result, rows));
    }

    public void Sums(NeighborRelation relation, Block limits, Block values, Block result, TileRange rows)
    {
        Workload work = WithAllRows(rows) with { Columns = values.Width };
        twins.Run(work, result, session => session.Sums(relation, limits, values, result, rows));
    }

    public void Dispose() => twins.Dispose();

    private Workload WithAllRows(TileRange targets)
    {
        int rows = layout.Rows.Count;
        return new(layout.Rows, targets, rows, AllPairs: (double)rows * rows);
    }
}
