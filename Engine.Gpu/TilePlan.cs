using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Gpu;

/// <summary>A tile of targets, and the sources within its reach, cut into a part for each block of threads.</summary>
/// <remarks>
/// The parts fix the order of addition. They follow from the points alone, and never from the card or from the range of
/// tiles in hand, so that any number of cards gives the same answer.
/// </remarks>
/// <param name="FirstTarget">The tile's first point.</param>
/// <param name="EndTarget">The end of its points.</param>
/// <param name="Parts">The runs of each part. None is empty.</param>
internal sealed record TilePlan(int FirstTarget, int EndTarget, TilePlan.Run[][] Parts)
{
    /// <summary>Over all tiles: two blocks for each of an H100's 132 multiprocessors.</summary>
    public const int LeastBlocks = 264;

    // Twice what that card can hold at once.
    private const int MostBlocks = 8192;

    // A job with fewer targets and sources than this is over at once however it is cut.
    private const int FewPoints = 1000;

    // Between those bounds a part has this many sources or more, which repays starting a block.
    private const int UsualSources = 256;

    // One thread adds up a target's parts.
    private const int MostParts = 512;

    // Parts are whole turns of the pair loop.
    private const int Turn = 8;

    // Short gaps are bridged until a tile has no more runs than this, which keeps the plan's memory linear.
    private const int MostRuns = 1024;

    public static TilePlan Of(Points targets, int tile, Points sources, double reach)
    {
        List<Run> runs = Reached(targets, tile, sources, reach);
        for (int gap = Points.TileSize; runs.Count > MostRuns; gap *= 2)
            runs = Bridged(runs, gap);

        int reached = 0;
        foreach (Run run in runs)
            reached += run.Count;

        int parts = PartCount(reached, targets, sources);
        return new(targets.TileStarts[tile], targets.TileStarts[tile + 1], Cut(runs, reached, parts));
    }

    private static List<Run> Reached(Points targets, int tile, Points sources, double reach)
    {
        int[] starts = sources.TileStarts;
        TileRange group = sources.TilesOf(targets.GroupOf(tile));
        if (double.IsPositiveInfinity(reach))
            return [new(starts[group.First], starts[group.End])];

        List<Run> runs = [];
        for (int other = group.First; other < group.End; other++)
        {
            if (targets.Reaches(tile, sources, other, reach))
                Append(runs, new(starts[other], starts[other + 1]), gap: 0);
        }

        return runs;
    }

    private static List<Run> Bridged(List<Run> runs, int gap)
    {
        List<Run> fewer = [];
        foreach (Run run in runs)
            Append(fewer, run, gap);
        return fewer;
    }

    // A run joins the last one if at most so many sources lie between them.
    private static void Append(List<Run> runs, Run run, int gap)
    {
        if (runs.Count > 0 && run.First - runs[^1].End <= gap)
            runs[^1] = new(runs[^1].First, run.End);
        else
            runs.Add(run);
    }

    private static int PartCount(int reached, Points targets, Points sources)
    {
        int targetTiles = targets.AllTiles.Count;
        int least = DivideUp(LeastBlocks, targetTiles);
        if (Math.Max(targets.Count, sources.Count) < FewPoints)
            least = Math.Min(least, sources.AllTiles.Count);

        int most = Math.Min(DivideUp(MostBlocks, targetTiles), MostParts);
        int wanted = Math.Clamp(reached / UsualSources, least, most);
        return Math.Min(wanted, DivideUp(reached, Turn));
    }

    // Deals the sources out in their order, in equal shares.
    private static Run[][] Cut(List<Run> runs, int reached, int count)
    {
        var parts = new Run[count][];
        long turns = DivideUp(reached, Turn);
        int dealt = 0;
        int current = 0;
        for (int part = 0; part < count; part++)
        {
            int goal = (int)Math.Min(turns * (part + 1) / count * Turn, reached);
            List<Run> pieces = [];
            while (dealt < goal)
            {
                Run run = runs[current];
                int taken = Math.Min(run.Count, goal - dealt);
                pieces.Add(new(run.First, run.First + taken));
                dealt += taken;
                if (taken == run.Count)
                    current++;
                else
                    runs[current] = new(run.First + taken, run.End);
            }

            parts[part] = [.. pieces];
        }

        return parts;
    }

    private static int DivideUp(int total, int share) => (total + share - 1) / share;

    /// <summary>Consecutive sources.</summary>
    internal readonly record struct Run(int First, int End)
    {
        public int Count => End - First;
    }
}
