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

    // A piece of a backward sum takes so many tiles of sources.
    private const int BackwardTiles = 8;

    // Sources that are few are far apart, so a tile of targets often reaches only some of a tile of them.
    private readonly bool _sourcesAreFew = RowStripes.Suit(sources.Points, targets.Points);

    /// <summary>Which ends of a pair get its term.</summary>
    private enum Ends
    {
        Targets,
        Sources,
        Both,
    }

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
                AddRow(space, tile, SourcesOf(tile), skipped: mirrored, Ends.Targets, result);
            }
        );
    }

    /// <summary>
    /// The transposed sum, for few sources among many targets: <paramref name="values"/> belong to the targets, and
    /// the sources in <paramref name="range"/> get the result. The targets stay across the lanes, in stripes.
    /// </summary>
    public void AddBackward(Block values, Block result, TileRange range, Workers workers)
    {
        using Records staged = new(targets.Points, values, products.IsSingle, withCoordinates: false);
        RowStripes stripes = new(targets.Points, sources.Points.Count);
        using PartialSums parts = new(result, stripes.Count);
        int blocks = (range.Count + BackwardTiles - 1) / BackwardTiles;
        void AddPiece(int piece, Space space)
        {
            int stripe = piece / blocks;
            int blockStart = range.First + piece % blocks * BackwardTiles;
            int blockEnd = Math.Min(blockStart + BackwardTiles, range.End);
            TileRange tiles = stripes.TilesOf(stripe);
            for (int tile = tiles.First; tile < tiles.End; tile++)
            {
                TileRange group = SourcesOf(tile);
                TileRange others = new(Math.Max(group.First, blockStart), Math.Min(group.End, blockEnd));
                AddRow(space, tile, others, skipped: default, Ends.Sources, parts[stripe]);
            }
        }

        double cost = (double)range.Count * Size * targets.Points.Count;
        workers.For(stripes.Count * blocks, cost, () => new Space(targets.Width, staged), AddPiece);
        parts.Join(sources.Points.TileStarts[range.First], sources.Points.TileStarts[range.End]);
    }

    // The tiles of sources in the same group as a tile of targets.
    private TileRange SourcesOf(int tile) => sources.Points.TilesOf(targets.Points.GroupOf(tile));

    private void AddMirrored(Records values, Block result, TileRange range, Workers workers, double cost)
    {
        double density = targets.Points.ShareWithinGroups();
        BandRounds rounds = new(range, density, result.Rows * result.Width);
        using PartialSums parts = new(result, rounds.RoundsAtOnce);
        for (int first = 0; first < rounds.Bands; first += rounds.RoundsAtOnce)
        {
            void Meet(int piece, Space space)
            {
                int copy = piece / rounds.Bands;
                int band = piece % rounds.Bands;
                int partner = rounds.PartnerOf(band, round: first + copy);

                // The lower band does the work of both.
                if (band <= partner)
                    AddBands(space, rounds.TilesOf(band), rounds.TilesOf(partner), parts[copy]);
            }

            int count = Math.Min(rounds.RoundsAtOnce, rounds.Bands - first);
            double share = (double)count / rounds.Bands;
            Workers wave = workers.Part(done: (double)first / rounds.Bands, share);
            wave.For(count * rounds.Bands, share * density * cost, () => new Space(targets.Width, values), Meet);
        }

        parts.Join(targets.Points.TileStarts[range.First], targets.Points.TileStarts[range.End]);
    }

    // Each pair of tiles comes up once, from the side of the lower one.
    private void AddBands(Space space, TileRange band, TileRange partner, Block result)
    {
        for (int tile = band.First; tile < band.End; tile++)
        {
            int first = Math.Max(tile, partner.First);
            int end = Math.Min(SourcesOf(tile).End, partner.End);
            AddRow(space, tile, new(first, end), skipped: default, Ends.Both, result);
        }
    }

    // One tile of targets against a run of tiles of sources.
    [MethodImpl(HotLoop)]
    private void AddRow(Space space, int tile, TileRange others, TileRange skipped, Ends ends, Block result)
    {
        Span<int> members = stackalloc int[Size];
        bool opened = false;
        for (int other = others.First; other < others.End; other++)
        {
            if (skipped.Contains(other) || !targets.Points.Reaches(tile, sources.Points, other, reach))
                continue;

            // Many rows reach no source at all, so the targets are laid out only once one does.
            if (!opened)
            {
                members = targets.Members(tile, members);
                Open(space, members, withValues: ends != Ends.Targets);
                opened = true;
            }

            // A tile's pairs with itself come up from both sides.
            bool isOwn = ends == Ends.Both && other == tile;
            AddTile(space, tile, members, other, isOwn ? Ends.Targets : ends, result);
        }

        if (!opened || ends == Ends.Sources)
            return;
        for (int lane = 0; lane < members.Length; lane++)
        {
            for (int c = 0; c < result.Width; c++)
                result[members[lane], c] += space.Totals[c * Size + lane];
        }
    }

    [MethodImpl(HotLoop)]
    private void AddTile(Space space, int tile, ReadOnlySpan<int> members, int other, Ends ends, Block result)
    {
        int start = sources.Points.TileStarts[other];
        int end = sources.Points.TileStarts[other + 1];
        if (_sourcesAreFew)
        {
            while (start < end && !targets.Points.ReachesPoint(tile, sources.Points, start, reach))
                start++;
            while (end > start && !targets.Points.ReachesPoint(tile, sources.Points, end - 1, reach))
                end--;
        }

        int columns = result.Width;
        fixed (double* output = result.Data)
        {
            for (int first = start; first < end; first += Strip)
            {
                int count = Math.Min(Strip, end - first);
                weigher.Weigh(space.Targets, Size, sources, first, count, space.Tile);
                if (space.LowestLeftOut < first + count && space.HighestLeftOut >= first)
                    ClearLeftOut(space.Tile, members, first, count);
                if (ends != Ends.Sources)
                    products.Forward(space.Tile, count, space.Values.At(first), columns, space.Totals);
                if (ends != Ends.Targets)
                    products.Backward(space.Tile, count, space.OwnValues, columns, output + (nint)first * columns);
            }
        }
    }

    // Lays a tile of targets across the lanes, and clears their totals.
    private void Open(Space space, ReadOnlySpan<int> members, bool withValues)
    {
        targets.Transpose(members, Size, space.Targets);
        if (withValues)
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

        /// <summary>The values that are summed.</summary>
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
            OwnValues = _memory.Take(values.Width * Size, sizeof(double));
            Totals = (double*)_memory.Take(values.Width * Size, sizeof(double));
        }

        public void Dispose() => _memory.Dispose();
    }
}
