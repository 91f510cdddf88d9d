using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Sharing;

/// <summary>Divides tiles of targets among a team so that each member has about as many pairs within reach.</summary>
internal sealed class Shares(ITeam team, Points targets, Points sources, double reach)
{
    private const int MostSampledTiles = 256;

    private double[]? _work;

    /// <summary>Where each of some equal shares of the work begins, and where the last ends.</summary>
    public static int[] Cut(double[] workBefore, TileRange range, int shares)
    {
        double start = workBefore[range.First];
        double total = workBefore[range.End] - start;
        int[] cuts = new int[shares + 1];
        for (int share = 0; share < shares; share++)
            cuts[share] = NearestTile(workBefore, range, wanted: start + total * share / shares);
        cuts[shares] = range.End;
        return cuts;
    }

    /// <summary>For each tile, the pairs of all the tiles before it, estimated from a sample of the sources.</summary>
    public static double[] WorkBefore(Points targets, Points sources, double reach)
    {
        double[] before = new double[targets.AllTiles.Count + 1];
        for (int tile = 0; tile < targets.AllTiles.End; tile++)
        {
            TileRange group = sources.TilesOf(targets.GroupOf(tile));
            int stride = group.Count / MostSampledTiles + 1;

            // A tile costs something even if it reaches nothing. Each sampled tile stands for a stride of them.
            int work = 1;
            for (int other = group.First; other < group.End; other += stride)
            {
                if (targets.Reaches(tile, sources, other, reach))
                    work += stride;
            }

            before[tile + 1] = before[tile] + work;
        }

        return before;
    }

    /// <summary>About how many pairs lie in tiles that reach each other.</summary>
    public static double Pairs(Points targets, Points sources, double reach)
    {
        double pairsOfTiles = WorkBefore(targets, sources, reach)[^1] - targets.AllTiles.Count;
        double meanTargets = (double)targets.Count / targets.AllTiles.Count;
        double meanSources = (double)sources.Count / sources.AllTiles.Count;
        return pairsOfTiles * meanTargets * meanSources;
    }

    /// <summary>Has the team fill a range of the result.</summary>
    /// <param name="range">The tiles of targets.</param>
    /// <param name="result">Ends with every member's share.</param>
    /// <param name="fill">Does some tiles on the engine of this process that has the given number.</param>
    public void Run(TileRange range, Block result, Action<int, TileRange> fill)
    {
        _work ??= WorkBefore(targets, sources, reach);
        int[] cuts = Cut(_work, range, team.Size);
        void FillShare(int member, int engine)
        {
            TileRange own = new(cuts[member], cuts[member + 1]);
            if (own.Count > 0)
                fill(engine, own);
        }

        int[] rowStarts = Geometry.Gather(targets.TileStarts, cuts);
        team.Fill(result, rowStarts, FillShare);
    }

    // The tile before which the work is nearest to the wanted amount.
    private static int NearestTile(double[] workBefore, TileRange range, double wanted)
    {
        int place = Array.BinarySearch(workBefore, range.First, range.Count + 1, wanted);
        if (place >= 0)
            return place;

        int above = ~place;
        int below = above - 1;
        return workBefore[above] - wanted < wanted - workBefore[below] ? above : below;
    }
}
