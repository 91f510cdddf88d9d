using GpuEstim.Engine.Neighbors;
using GpuEstim.Engine.Neighbors.Sorted;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>Decides which rows may be each other's neighbours, and finds them.</summary>
internal static class NeighborChoice
{
    // Absorbing an effect correlates the rows of each level. That matters where they are fewer than this.
    private const int FewRowsPerLevel = 20;
    private const int LeastLevels = 10;

    /// <summary>
    /// The dependence that the Jun–Pinkse test follows. Null, with a note, if it cannot follow the user's.
    /// </summary>
    public static Dependence? BlocksOf(Run run, GpuEstim.WeakIv settings, Subject subject)
    {
        Dependence dependence = subject.Dependence;
        if (dependence.Units is null)
            return SmallLevels(run, subject) ?? dependence;
        if (dependence.HasIndependentBlocks)
            return dependence;

        Phrase reason =
            $"The Jun-Pinkse test needs clusters that are independent of each other, which several columns of "
            + $"[[Cluster]] do not give";
        if (settings.Hac is not null)
            reason = $"The Jun-Pinkse test cannot follow the serial correlation that [[Hac]] allows";
        Require.That(
            subject.Linear is not null,
            "not_applicable",
            $"{reason}, and it is the only test for a moment that is not linear. Use one column of [[Cluster]], such "
                + $"as one that marks long stretches of time."
        );

        bool setsNeighbors = settings.Neighbors is not null || settings.Scale != Scale.Sd;
        bool setsTest = settings.Alternative != Alternative.TwoSided || settings.Bends is not null;
        Require.That(
            !setsNeighbors && !setsTest,
            "not_applicable",
            $"{reason}. [[Neighbors]], [[Scale]], [[Alternative]] and [[Bends]] serve only that test: leave them out."
        );
        run.Note($"{reason}, so it is left out.");
        return null;
    }

    public static Neighbors Find(Run run, GpuEstim.WeakIv settings, Conditioning given, Dependence blocks)
    {
        Grouping? clusters = blocks.Units is null ? null : blocks.Groupings[0];
        int count = clusters is null ? CountAmongRows(run, settings) : CountOutside(run, settings, clusters);

        run.Stage("finding neighbours");
        double[][] coordinates = NeighborSpace.Coordinates(run, given, settings.Scale);
        NeighborLayout layout = NeighborSpace.Layout(run, coordinates);
        SortedRows? sorted = settings.DenseSums ? null : SortedRows.Of(layout, clusters?.OfRow, clusters?.Count ?? 0);
        if (sorted is not null && SortedNearest.Find(sorted, count, run.Workers) is { } nearest)
            return new SortedNeighbors(run.Workers, nearest, layout.Order, blocks, count);

        if (clusters is null)
            return new RowNeighbors(run.Engine, layout, blocks, count);
        return new ClusterNeighbors(run.Workers, coordinates, layout, blocks, count);
    }

    private static Clustering? SmallLevels(Run run, Subject subject)
    {
        AbsorbedEffect? finest = subject.Linear?.Controls.Effects.MaxBy(effect => effect.Levels.Count);
        if (finest is null)
            return null;

        int levels = finest.Levels.Count;
        if (levels < LeastLevels || run.Rows / levels >= FewRowsPerLevel)
            return null;

        run.Note(
            $"The Jun-Pinkse test takes the levels of '{finest.Name}' as clusters, since absorbing them ties their few "
                + $"rows together. The other tests take the rows as independent; in a panel, add [[Cluster]]."
        );
        return new(run.Observations, [finest.Name], [finest.Levels]);
    }

    private static int CountAmongRows(Run run, GpuEstim.WeakIv settings)
    {
        int count = settings.Neighbors ?? NeighborSpace.Usual(run.Rows);
        NeighborSpace.CheckCount(count, run.Rows);
        return count;
    }

    private static int CountOutside(Run run, GpuEstim.WeakIv settings, Grouping clusters)
    {
        int[] sizes = new int[clusters.Count];
        foreach (int cluster in clusters.OfRow)
            sizes[cluster]++;
        int outside = run.Rows - sizes.Max();

        // If a row took all the others as neighbours, their mean would tell nothing of its instruments.
        int usual = Math.Clamp(outside / 2, 1, NeighborSpace.Usual(run.Rows));
        int count = settings.Neighbors ?? usual;
        Require.That(
            count >= 1 && count <= outside,
            "invalid_value",
            $"[[Neighbors]] is {count}, but there are only {outside} rows outside the largest cluster. "
                + $"Choose from 1 to {outside}; {usual} is usual."
        );
        return count;
    }
}
