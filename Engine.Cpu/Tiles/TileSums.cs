using GpuEstim.Engine.Contract;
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
/// <param name="reach">Sources further than this from a tile of targets are skipped.</param>
internal sealed class TileSums(
    TileProducts products,
    Weigher weigher,
    PointFields targets,
    Records sources,
    double reach
)
{
    private const int Size = Points.TileSize;

    // The mirrored product ends in a horizontal sum for each column, which soon costs more than the weights saved.
    private const int MostMirroredColumns = 8;

    // Multiplying this many columns by a weight costs about as much as computing the weight.
    private const int ColumnsPerWeight = 8;

    // Groups no larger than this have few pairs that are not within a tile.
    private const int LargestUnmirroredGroup = 2 * Size;

    // A piece of a backward sum takes so many tiles of sources.
    private const int BackwardTiles = 8;

    public TileProducts Products => products;

    public Weigher Weigher => weigher;

    public PointFields Targets => targets;

    public Records Sources => sources;

    public double Reach => reach;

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
        if (Symmetric && values.Width <= MostMirroredColumns && range.Count > 1 && GroupsAreLarge())
        {
            AddMirrored(staged, result, range, workers, cost / 2);
            if (range == targets.Points.AllTiles)
                return;
            mirrored = range;
        }

        workers.For(
            range.Count,
            cost,
            () => new TileRow(this, staged, targetValues: null),
            (piece, row) =>
            {
                int tile = range.First + piece;
                row.Add(tile, SourcesOf(tile), skipped: mirrored, Ends.Targets, result);
            }
        );
    }

    /// <summary>
    /// The transposed sum, for few sources among many targets: <paramref name="values"/> belong to the targets, and
    /// the sources in <paramref name="range"/> get the result. The targets stay across the lanes, in stripes.
    /// </summary>
    public void AddBackward(Block values, Block result, TileRange range, Workers workers)
    {
        PointFields ownValues = new(targets.Points, values, withCoordinates: false);
        RowStripes stripes = new(targets.Points, sources.Points.Count);
        using PartialSums parts = new(result, stripes.Count);
        int blocks = (range.Count + BackwardTiles - 1) / BackwardTiles;
        void AddPiece(int piece, TileRow row)
        {
            int stripe = piece / blocks;
            int blockStart = range.First + piece % blocks * BackwardTiles;
            int blockEnd = Math.Min(blockStart + BackwardTiles, range.End);
            TileRange tiles = stripes.TilesOf(stripe);
            for (int tile = tiles.First; tile < tiles.End; tile++)
            {
                TileRange group = SourcesOf(tile);
                TileRange others = new(Math.Max(group.First, blockStart), Math.Min(group.End, blockEnd));
                row.Add(tile, others, skipped: default, Ends.Sources, parts[stripe]);
            }
        }

        double cost = (double)range.Count * Size * targets.Points.Count;
        workers.For(stripes.Count * blocks, cost, () => new TileRow(this, sourceValues: null, ownValues), AddPiece);
        parts.Join(sources.Points.TileStarts[range.First], sources.Points.TileStarts[range.End]);
    }

    // The tiles of sources in the same group as a tile of targets.
    private TileRange SourcesOf(int tile) => sources.Points.TilesOf(targets.Points.GroupOf(tile));

    private bool GroupsAreLarge() => targets.Points.ShareWithinGroups() * targets.Points.Count > LargestUnmirroredGroup;

    private void AddMirrored(Records values, Block result, TileRange range, Workers workers, double cost)
    {
        double density = targets.Points.ShareWithinGroups();
        BandRounds rounds = new(range, density, result.Rows * result.Width);
        using PartialSums parts = new(result, rounds.RoundsAtOnce);
        for (int first = 0; first < rounds.Bands; first += rounds.RoundsAtOnce)
        {
            void Meet(int piece, TileRow row)
            {
                int copy = piece / rounds.Bands;
                int band = piece % rounds.Bands;
                int partner = rounds.PartnerOf(band, round: first + copy);

                // The lower band does the work of both.
                if (band <= partner)
                    AddBands(row, rounds.TilesOf(band), rounds.TilesOf(partner), parts[copy]);
            }

            int count = Math.Min(rounds.RoundsAtOnce, rounds.Bands - first);
            double share = (double)count / rounds.Bands;
            Workers wave = workers.Part(done: (double)first / rounds.Bands, share);
            wave.For(
                count * rounds.Bands,
                share * density * cost,
                () => new TileRow(this, values, values.Fields),
                Meet
            );
        }

        parts.Join(targets.Points.TileStarts[range.First], targets.Points.TileStarts[range.End]);
    }

    // Each pair of tiles comes up once, from the side of the lower one.
    private void AddBands(TileRow row, TileRange band, TileRange partner, Block result)
    {
        bool shareNoGroup = SourcesOf(band.End - 1).End <= partner.First;
        if (shareNoGroup)
            return;

        for (int tile = band.First; tile < band.End; tile++)
        {
            int first = Math.Max(tile, partner.First);
            int end = Math.Min(SourcesOf(tile).End, partner.End);
            row.Add(tile, new(first, end), skipped: default, Ends.Both, result);
        }
    }
}
