using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Inference;

/// <summary>Turns the options for clusters and time into a <see cref="Dependence"/>.</summary>
internal static class DependenceChoice
{
    private const int FewClusters = 20;

    // Each further column doubles the terms of the sum.
    private const int MostWays = 6;

    // With fewer stretches of L + 1 periods than this, a time-series variance is biased down.
    private const int FewStretches = 10;

    public static Dependence Of(Run run, Estimator settings)
    {
        if (settings.Hac is { } lags)
            return OverTime(run, settings.Time!, lags);
        if (settings.ClusterColumns is { } columns)
            return ByClusters(run, ColumnList.In(run.Table, columns));
        return new Independence(run.Observations, run.Frequencies);
    }

    private static Clustering ByClusters(Run run, string[] names)
    {
        Require.That(
            names.Length <= MostWays,
            "limit_exceeded",
            $"[[Cluster]] names {names.Length} columns, and the limit is {MostWays}. Leave some out."
        );
        Grouping[] ways = Array.ConvertAll(names, name => ClustersOf(run.Table, name));
        Clustering clustering = new(run.Observations, names, ways);
        if (clustering.Units is int fewest and < FewClusters)
            run.Warn(
                "few_clusters",
                $"There are only {fewest} clusters, so standard errors and p-values may be too small."
            );
        return clustering;
    }

    private static Grouping ClustersOf(Table table, string name)
    {
        Grouping clusters = Grouping.Of([table[name].Identifiers()]);
        Require.That(
            clusters.Count > 1,
            "invalid_data",
            $"'{name}' has one value, so there is only one cluster. Choose another column, or leave out [[Cluster]]."
        );
        return clusters;
    }

    private static SerialCorrelation OverTime(Run run, string time, int lags)
    {
        Periods periods = Periods.Of(run.Table, time);
        if (periods.Note is { } note)
            run.Note(note);

        int count = periods.Rows.Count;
        Require.That(
            count > 1 && lags < count,
            "invalid_value",
            $"'{time}' has {Wording.Count(count, "period")} in the rows used, too few for "
                + $"{Wording.Count(lags, "lag")}. Lower [[Hac]], or check [[Time]]."
        );
        if (count < FewClusters || count < FewStretches * (lags + 1L))
        {
            run.Warn(
                "few_periods",
                $"There are only {count} periods for {Wording.Count(lags, "lag")}, so the standard errors may be too "
                    + $"small. In a short panel, use [[Cluster]] on the units instead."
            );
        }

        return new(run.Observations, periods.Rows, periods.Steps, lags);
    }
}
