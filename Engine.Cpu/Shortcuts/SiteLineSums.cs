using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Kernel sums over sites with one coordinate. A <see cref="Line"/> errs by a rounding of the nearby values, which
/// would swamp the tiny sum of an isolated site, so such a site is summed pair by pair.
/// </summary>
internal static unsafe class SiteLineSums
{
    // A site is isolated if its nearest neighbour weighs less than this.
    private const double LeastNeighborWeight = 1e-3;

    // Within this many bandwidths, every kernel weighs more than that.
    private const double SurelyNear = 0.9;

    // In pair terms.
    private const double CostPerValue = 15;

    public static void Add(
        Line line,
        Geometry geometry,
        PairWeight weight,
        Block values,
        Block result,
        TileRange range,
        Workers workers
    )
    {
        Points sites = geometry.Sites;
        if (range == sites.AllTiles)
        {
            AddAll(line, geometry, weight, values, result, workers);
            return;
        }

        // A share of the rows costs as much as all of them, and taking all keeps the rounding independent of the share.
        using Block whole = new(result.Rows, result.Width);
        AddAll(line, geometry, weight, values, whole, workers);
        int first = sites.TileStarts[range.First];
        int end = sites.TileStarts[range.End];
        whole.Slice(first, end).CopyTo(result.Slice(first, end));
    }

    private static void AddAll(
        Line line,
        Geometry geometry,
        PairWeight weight,
        Block values,
        Block sums,
        Workers workers
    )
    {
        Points sites = geometry.Sites;
        int columns = values.Width;
        bool indicator = weight is PairWeight.Below or PairWeight.Above;
        fixed (double* x = sites.Coordinates[0])
        fixed (double* input = values.Data)
        fixed (double* output = sums.Data)
        {
            LinePoints allSources = new(x, sites.Count, input, columns);
            LinePoints allTargets = new(x, sites.Count, output, columns);
            void AddGroup(int group)
            {
                LinePoints sources = allSources.Slice(sites.GroupStarts[group], sites.GroupStarts[group + 1]);
                LinePoints targets = allTargets.Slice(sites.GroupStarts[group], sites.GroupStarts[group + 1]);
                line.Add(sources, targets, columns, leaveOut: true, workers);
                if (!indicator)
                    RedoIsolated(sources, targets, columns, geometry.Kernel, weight);
            }

            workers.For(sites.Groups, CostPerValue * sites.Count * columns, AddGroup);
        }
    }

    [MethodImpl(HotLoop)]
    private static void RedoIsolated(
        LinePoints sources,
        LinePoints targets,
        int columns,
        Kernel kernel,
        PairWeight weight
    )
    {
        // Most data have no wide gap, so the profiles are looked up only once one is met.
        Func<double, double>? nearness = null;
        Func<double, double>? profile = null;
        for (int i = 0; i < sources.Count; i++)
        {
            double x = sources.X[i];
            double gapBelow = i > 0 ? x - sources.X[i - 1] : double.MaxValue;
            double gapAbove = i + 1 < sources.Count ? sources.X[i + 1] - x : double.MaxValue;
            double gap = Math.Min(gapBelow, gapAbove);
            if (gap < SurelyNear)
                continue;
            nearness ??= kernel.Profile();
            if (nearness(gap) >= LeastNeighborWeight)
                continue;

            profile ??= kernel.Profile(weight);
            double* sums = targets.Row(i);
            new Span<double>(sums, columns).Clear();
            double reach = kernel.Reach();
            for (int j = sources.Rank(x - reach); j < sources.Count && sources.X[j] <= x + reach; j++)
            {
                double pairWeight = j == i ? 0 : profile(x - sources.X[j]);
                for (int c = 0; c < columns; c++)
                    sums[c] += pairWeight * sources.Row(j)[c];
            }
        }
    }
}
