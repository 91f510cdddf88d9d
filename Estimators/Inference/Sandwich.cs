using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Inference;

/// <summary>Variances from row scores.</summary>
internal static class Sandwich
{
    private const int FewClusters = 20;

    /// <summary>Each row's influence on the estimate, B⁻¹s_j, with one column for each parameter.</summary>
    public static double[][] Influence(Symmetric bread, double[][] scores) => Columns.Mix(bread.Inverse(), scores);

    /// <summary>Σ ψψ' over rows, or over the clusters' totals and then times C/(C − 1).</summary>
    public static Matrix Variance(double[][] influence, Grouping? clusters)
    {
        double[][] units = clusters is null ? influence : Array.ConvertAll(influence, clusters.Totals);
        return Columns.Cross(units, units) * (clusters is null ? 1 : clusters.Count / (clusters.Count - 1.0));
    }

    public static Matrix Variance(Symmetric bread, double[][] scores, Grouping? clusters) =>
        Variance(Influence(bread, scores), clusters);

    public static Grouping? Clusters(Run run, string? column)
    {
        Grouping? clusters = column is null ? null : Grouping.Of([run.Table[column].Identifiers()]);
        Estimator.Require(
            clusters?.Count != 1,
            $"'{column}' has one value, so there is only one cluster. Choose another column, or leave out --cluster."
        );
        if (clusters?.Count < FewClusters)
            run.Warn($"There are only {clusters.Count} clusters, so the standard errors may be too small.");
        return clusters;
    }
}
