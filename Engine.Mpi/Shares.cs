using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Mpi;

/// <summary>Divides tiles of targets among the ranks so that each has about as many pairs within reach.</summary>
internal sealed class Shares(MpiWorld world, Points targets, Points sources, double reach)
{
    private const int MostSampledTiles = 256;

    private double[]? _work;

    /// <summary>Where each of some equal shares of the work begins, and where the last ends.</summary>
    public static int[] Cut(double[] workBefore, TileRange range, int shares) =>
        [
            .. Enumerable
                .Range(0, shares + 1)
                .Select(share =>
                {
                    double wanted =
                        workBefore[range.First] + (workBefore[range.End] - workBefore[range.First]) * share / shares;
                    int place = Array.BinarySearch(workBefore, range.First, range.Count + 1, wanted);
                    return share == shares ? range.End
                        : place >= 0 ? place
                        : workBefore[~place] - wanted < wanted - workBefore[~place - 1] ? ~place
                        : ~place - 1;
                }),
        ];

    /// <summary>For each tile, the pairs of all the tiles before it, estimated from a sample of the sources.</summary>
    public static double[] WorkBefore(Points targets, Points sources, double reach)
    {
        double[] before = new double[targets.AllTiles.Count + 1];
        for (int tile = 0; tile < targets.AllTiles.End; tile++)
        {
            TileRange group = sources.TilesOf(targets.GroupOf(tile));
            int stride = group.Count / MostSampledTiles + 1,
                reached = 1;
            for (int other = group.First; other < group.End; other += stride)
                reached += targets.Reaches(tile, sources, other, reach) ? stride : 0;
            before[tile + 1] = before[tile] + reached;
        }

        return before;
    }

    public void Run(TileRange range, Block result, Action<TileRange> fill)
    {
        int[] cuts = Cut(_work ??= WorkBefore(targets, sources, reach), range, world.Size);
        if (cuts[world.Rank] < cuts[world.Rank + 1])
            fill(new(cuts[world.Rank], cuts[world.Rank + 1]));
        world.Gather(result, Geometry.Gather(targets.TileStarts, cuts));
    }
}
