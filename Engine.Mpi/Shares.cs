using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Mpi;

/// <summary>Divides tiles of targets among the ranks so that each has about as many pairs within reach.</summary>
internal sealed class Shares(MpiWorld world, Points targets, Points sources, double reach)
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

    /// <summary>Fills this rank's share of the result, and gathers the others' shares.</summary>
    public void Run(TileRange range, Block result, Action<TileRange> fill)
    {
        _work ??= WorkBefore(targets, sources, reach);
        int[] cuts = Cut(_work, range, world.Size);
        TileRange own = new(cuts[world.Rank], cuts[world.Rank + 1]);
        if (own.Count > 0)
            fill(own);

        int[] rowStarts = Geometry.Gather(targets.TileStarts, cuts);
        world.Gather(result, rowStarts);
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
