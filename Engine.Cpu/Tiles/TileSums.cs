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
    private const int Size = Points.TileSize;

    // The mirrored product ends in a horizontal sum for each column, which soon costs more than the weights saved.
    private const int MostMirroredColumns = 8;

    // Multiplying this many columns by a weight costs about as much as computing the weight.
    private const int ColumnsPerWeight = 8;

    // The weights of this many sources on a tile of targets stay in the first-level cache.
    private const int Strip = 32;

    /// <summary>For each target, a source that it leaves out, or −1.</summary>
    public int[]? LeftOut { get; init; }

    /// <summary>Targets and sources are the same points, and each weight serves both directions.</summary>
    public bool Symmetric { get; init; }

    /// <summary>
    /// Adds the sums of <paramref name="values"/>, or of its <paramref name="chosen"/> rows, to
    /// <paramref name="result"/>.
    /// </summary>
    public void Add(Block values, Block result, TileRange range, Workers workers, int[]? chosen = null)
    {
        using Records staged = new(sources.Points, values, products.IsSingle, chosen, withCoordinates: false);
        double pairs = (double)range.Count * Size * sources.Points.Count;
        double cost = pairs * (1 + values.Width / ColumnsPerWeight);

        // Pairs with both ends in the range can be mirrored. The sources outside it then remain to be added.
        TileRange mirrored = default;
        if (Symmetric && values.Width <= MostMirroredColumns && range.Count > 1)
        {
            AddMirrored(staged, result, range, workers, cost / 2);
            if (range == targets.Points.AllTiles)
                return;
            mirrored = range;
        }

        workers.For(
            range.Count,
            cost,
            () => new Space(targets.Width, staged),
            (piece, space) =>
            {
                int tile = range.First + piece;
                AddRow(space, tile, SourcesOf(tile), skipped: mirrored, mirror: false, result);
            }
        );
    }

    // The tiles of sources in the same group as a tile of targets.
    private TileRange SourcesOf(int tile) => sources.Points.TilesOf(targets.Points.GroupOf(tile));

    private void AddMirrored(Records values, Block result, TileRange range, Workers workers, double cost)
    {
        BandRounds rounds = new(range);
        workers.For(
            rounds.Bands * rounds.Bands,
            cost,
            () => new Space(targets.Width, values),
            (piece, space) =>
            {
                int round = piece / rounds.Bands;
                int band = piece % rounds.Bands;
                int partner = rounds.PartnerOf(band, round);

                // The lower band does the work of both.
                if (band > partner)
                    return;

                rounds.Await(round, band, partner, workers);
                try
                {
                    AddBands(space, rounds.TilesOf(band), rounds.TilesOf(partner), result);
                }
                finally
                {
                    rounds.Finish(round, band, partner);
                }
            }
        );
    }

    // Each pair of tiles comes up once, from the side of the lower one.
    private void AddBands(Space space, TileRange band, TileRange partner, Block result)
    {
        for (int tile = band.First; tile < band.End; tile++)
        {
            int first = Math.Max(tile, partner.First);
            int end = Math.Min(SourcesOf(tile).End, partner.End);
            AddRow(space, tile, new(first, end), skipped: default, mirror: true, result);
        }
    }

    // One tile of targets against a run of tiles of sources. With a mirror, the sources get their sums too.
    [MethodImpl(HotLoop)]
    private void AddRow(Space space, int tile, TileRange others, TileRange skipped, bool mirror, Block result)
    {
        Span<int> members = targets.Members(tile, stackalloc int[Size]);
        int columns = result.Width;
        bool opened = false;
        fixed (double* output = result.Data)
        {
            for (int other = others.First; other < others.End; other++)
            {
                if (skipped.Contains(other) || !targets.Points.Reaches(tile, sources.Points, other, reach))
                    continue;

                // Many rows reach no source at all, so the targets are laid out only once one does.
                if (!opened)
                {
                    Open(space, members, mirror);
                    opened = true;
                }

                int end = sources.Points.TileStarts[other + 1];
                for (int first = sources.Points.TileStarts[other]; first < end; first += Strip)
                {
                    int count = Math.Min(Strip, end - first);
                    weigher.Weigh(space.Targets, Size, sources, first, count, space.Tile);
                    if (space.LowestLeftOut < first + count && space.HighestLeftOut >= first)
                        ClearLeftOut(space.Tile, members, first, count);
                    products.Forward(space.Tile, count, space.Values.At(first), columns, space.Totals);
                    if (mirror && other != tile)
                        products.Backward(space.Tile, count, space.OwnValues, columns, output + (nint)first * columns);
                }
            }
        }

        if (!opened)
            return;
        for (int lane = 0; lane < members.Length; lane++)
        {
            for (int c = 0; c < columns; c++)
                result[members[lane], c] += space.Totals[c * Size + lane];
        }
    }

    // Lays a tile of targets across the lanes, and clears their totals.
    private void Open(Space space, ReadOnlySpan<int> members, bool mirror)
    {
        targets.Transpose(members, Size, space.Targets);
        if (mirror)
            space.Values.Transpose(members, Size, space.OwnValues, padWithZeros: true);
        new Span<double>(space.Totals, space.Values.Width * Size).Clear();

        int lowest = int.MaxValue;
        int highest = -1;
        if (LeftOut is not null)
        {
            foreach (int member in members)
            {
                lowest = Math.Min(lowest, LeftOut[member]);
                highest = Math.Max(highest, LeftOut[member]);
            }
        }

        space.LowestLeftOut = lowest;
        space.HighestLeftOut = highest;
    }

    // Zeroing a few weights afterwards spares the weigher a test for every pair.
    private void ClearLeftOut(void* tile, ReadOnlySpan<int> members, int first, int count)
    {
        int bytes = products.IsSingle ? sizeof(float) : sizeof(double);
        for (int lane = 0; lane < members.Length; lane++)
        {
            int j = LeftOut![members[lane]] - first;
            if (j < 0 || j >= count)
                continue;
            byte* weight = (byte*)tile + (j * Size + lane) * bytes;
            new Span<byte>(weight, bytes).Clear();
        }
    }

    /// <summary>What one thread holds while it works on a tile of targets.</summary>
    private sealed class Space : IDisposable
    {
        /// <summary>The weights of a strip of sources.</summary>
        public readonly void* Tile;

        // The targets' records, their own values and their sums, each with the targets across the lanes.
        public readonly void* Targets;
        public readonly void* OwnValues;
        public readonly double* Totals;

        /// <summary>The values of all the sources.</summary>
        public readonly Records Values;

        // The sources that these targets leave out all lie between these two.
        public int LowestLeftOut;
        public int HighestLeftOut;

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
