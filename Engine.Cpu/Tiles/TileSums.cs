using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// Weighted sums over pairs of tiles. The order of every addition is fixed by the data alone, so the result does not
/// depend on the number of threads.
/// </summary>
/// <param name="products">The arithmetic.</param>
/// <param name="weigher">Gives the weights.</param>
/// <param name="targets">The points that get a sum.</param>
/// <param name="sources">The points summed over.</param>
/// <param name="reach">Tiles further apart than this are skipped.</param>
internal sealed unsafe class TileSums(
    TileProducts products,
    Weigher weigher,
    Records targets,
    Records sources,
    double reach
)
{
    private const int Size = Points.TileSize,
        MostMirroredColumns = 8,
        MostBands = 128,
        LeastBandTiles = 4;

    // The weights of this many sources on a tile of targets stay in the first-level cache.
    private const int Strip = 32;

    /// <summary>For each target, a source that it leaves out, or −1.</summary>
    public int[]? LeftOut { get; init; }

    /// <summary>Targets and sources are the same points, and each weight serves both directions.</summary>
    public bool Symmetric { get; init; }

    /// <summary>Adds the sums of <paramref name="values"/>, or of its <paramref name="chosen"/> rows, to <paramref name="result"/>.</summary>
    public void Add(Block values, Block result, TileRange range, Workers workers, int[]? chosen = null)
    {
        using Records staged = new(sources.Points, values, products.IsSingle, chosen, withCoordinates: false);
        double cost = (double)range.Count * Size * sources.Points.Count * (1 + values.Width / 8);

        // The mirrored product ends in a horizontal sum for each column, which soon costs more than the weights saved.
        bool mirror = Symmetric && values.Width <= MostMirroredColumns && range.Count > 1;
        if (mirror)
            AddMirrored(staged, result, range, workers, cost);
        if (!mirror || range != targets.Points.AllTiles)
        {
            workers.For(
                range.Count,
                cost,
                () => new Space(targets.Width, staged),
                (piece, space) =>
                {
                    int tile = range.First + piece;
                    AddRow(
                        space,
                        tile,
                        sources.Points.TilesOf(targets.Points.GroupOf(tile)),
                        mirror ? range : default,
                        false,
                        result
                    );
                }
            );
        }
    }

    // In each round every band of tiles meets one other. A band takes its rounds in order, so no two threads touch the same rows.
    private void AddMirrored(Records values, Block result, TileRange range, Workers workers, double cost)
    {
        int bands = Math.Clamp(range.Count / LeastBandTiles, 1, MostBands);
        TileRange Band(int band) =>
            new(
                range.First + (int)((long)range.Count * band / bands),
                range.First + (int)((long)range.Count * (band + 1) / bands)
            );
        int[] roundsDone = new int[bands];
        workers.For(
            bands * bands,
            cost / 2,
            () => new Space(targets.Width, values),
            (piece, space) =>
            {
                (int round, int band) = Math.DivRem(piece, bands);
                int partner = (round + bands - band) % bands;
                if (band > partner)
                    return;

                // Pieces start in order, so those awaited are already running, unless the run was cancelled.
                for (
                    SpinWait wait = default;
                    Volatile.Read(ref roundsDone[band]) < round || Volatile.Read(ref roundsDone[partner]) < round;
                    wait.SpinOnce(sleep1Threshold: -1)
                )
                    workers.ThrowIfCancelled();
                try
                {
                    for (int tile = Band(band).First; tile < Band(band).End; tile++)
                    {
                        int groupEnd = sources.Points.TilesOf(targets.Points.GroupOf(tile)).End;
                        AddRow(
                            space,
                            tile,
                            new(Math.Max(tile, Band(partner).First), Math.Min(groupEnd, Band(partner).End)),
                            default,
                            true,
                            result
                        );
                    }
                }
                finally
                {
                    Volatile.Write(ref roundsDone[band], round + 1);
                    Volatile.Write(ref roundsDone[partner], round + 1);
                }
            }
        );
    }

    [MethodImpl(HotLoop)]
    private void AddRow(Space space, int tile, TileRange others, TileRange skipped, bool mirror, Block result)
    {
        Span<int> members = targets.Members(tile, stackalloc int[Size]);
        int columns = result.Width,
            lowestLeftOut = int.MaxValue,
            highestLeftOut = -1;
        bool opened = false;
        fixed (double* output = result.Data)
        {
            for (int other = others.First; other < others.End; other++)
            {
                if (skipped.Contains(other) || !targets.Points.Reaches(tile, sources.Points, other, reach))
                    continue;
                if (!opened)
                {
                    (lowestLeftOut, highestLeftOut) = Open(space, members, mirror);
                    opened = true;
                }

                for (
                    int first = sources.Points.TileStarts[other], end = sources.Points.TileStarts[other + 1];
                    first < end;
                    first += Strip
                )
                {
                    int count = Math.Min(Strip, end - first);
                    weigher.Weigh(space.Targets, Size, sources, first, count, space.Tile);
                    if (lowestLeftOut < first + count && highestLeftOut >= first)
                        ClearLeftOut(space.Tile, members, first, count);
                    products.Forward(space.Tile, count, space.Values.At(first), columns, space.Totals);
                    if (mirror && other != tile)
                        products.Backward(space.Tile, count, space.OwnValues, columns, output + (nint)first * columns);
                }
            }
        }

        for (int lane = 0; opened && lane < members.Length; lane++)
        {
            for (int c = 0; c < columns; c++)
                result[members[lane], c] += space.Totals[c * Size + lane];
        }
    }

    private (int Lowest, int Highest) Open(Space space, ReadOnlySpan<int> members, bool mirror)
    {
        targets.Transpose(members, Size, space.Targets);
        if (mirror)
            space.Values.Transpose(members, Size, space.OwnValues, padWithZeros: true);
        new Span<double>(space.Totals, space.Values.Width * Size).Clear();
        int lowest = int.MaxValue,
            highest = -1;
        for (int lane = 0; LeftOut is not null && lane < members.Length; lane++)
            (lowest, highest) = (Math.Min(lowest, LeftOut[members[lane]]), Math.Max(highest, LeftOut[members[lane]]));
        return (lowest, highest);
    }

    private void ClearLeftOut(void* tile, ReadOnlySpan<int> members, int first, int count)
    {
        int size = products.IsSingle ? sizeof(float) : sizeof(double);
        for (int lane = 0; lane < members.Length; lane++)
        {
            int j = LeftOut![members[lane]] - first;
            if (j >= 0 && j < count)
                new Span<byte>((byte*)tile + (j * Size + lane) * size, size).Clear();
        }
    }

    private sealed class Space : IDisposable
    {
        public readonly void* Tile,
            Targets,
            OwnValues;
        public readonly double* Totals;
        public readonly Records Values;
        private readonly Scratch _memory = new();

        public Space(int targetWidth, Records values)
        {
            Values = values;
            Tile = _memory.Take(Strip * Size, sizeof(double));
            Targets = _memory.Take(targetWidth * Size, sizeof(double));
            OwnValues = _memory.Take(MostMirroredColumns * Size, sizeof(double));
            Totals = (double*)_memory.Take(values.Width * Size, sizeof(double));
        }

        public void Dispose() => _memory.Dispose();
    }
}
