using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Kernel sums over sites with one coordinate. A <see cref="Line"/> errs by a rounding of the nearby values, which
/// would swamp the tiny sum of an isolated site, so such a site is summed pair by pair.
/// </summary>
internal static unsafe class SiteLineSums
{
    private const double LeastNeighborWeight = 1e-3;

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

        // A share of the rows costs as much as all of them, and taking all keeps the rounding independent of the share.
        using Block? whole = range == sites.AllTiles ? null : new(result.Rows, result.Width);
        Block sums = whole ?? result;
        fixed (
            double* x = sites.Coordinates[0],
                input = values.Data,
                output = sums.Data
        )
        {
            for (int group = 0; group < sites.Groups; group++)
            {
                int first = sites.GroupStarts[group],
                    count = sites.GroupStarts[group + 1] - first;
                LinePoints sources = new(x + first, count, input + (nint)first * values.Width, values.Width);
                LinePoints targets = new(x + first, count, output + (nint)first * values.Width, values.Width);
                line.Add(sources, targets, values.Width, leaveOut: true, workers);
                if (weight is not (PairWeight.Below or PairWeight.Above))
                    RedoIsolated(sources, targets, values.Width, geometry.Kernel, weight);
            }
        }

        (int from, int to) = (sites.TileStarts[range.First], sites.TileStarts[range.End]);
        whole?.Slice(from, to).CopyTo(result.Slice(from, to));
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
        Func<double, double>? nearness = null,
            profile = null;
        for (int i = 0; i < sources.Count; i++)
        {
            double x = sources.X[i];
            double gap = Math.Min(
                i > 0 ? x - sources.X[i - 1] : double.MaxValue,
                i + 1 < sources.Count ? sources.X[i + 1] - x : double.MaxValue
            );
            if (gap < 0.9 || (nearness ??= kernel.Profile())(gap) >= LeastNeighborWeight)
                continue;
            profile ??= kernel.Profile(weight);
            new Span<double>(targets.Row(i), columns).Clear();
            for (int j = sources.Rank(x - kernel.Reach()); j < sources.Count && sources.X[j] <= x + kernel.Reach(); j++)
            {
                double pair = j == i ? 0 : profile(x - sources.X[j]);
                for (int c = 0; c < columns; c++)
                    targets.Row(i)[c] += pair * sources.Row(j)[c];
            }
        }
    }
}
