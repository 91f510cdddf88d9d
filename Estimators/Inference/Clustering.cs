using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Inference;

/// <summary>
/// Rows that may be correlated if they share a cluster. Several columns of clusters combine by inclusion and
/// exclusion (Cameron, Gelbach and Miller, 2011).
/// </summary>
internal sealed record Clustering : Dependence
{
    // An eigenvalue of the correlation matrix below this is not rounding.
    private const double LeastEigenvalue = -1e-10;

    private readonly string[] _names;
    private readonly Grouping[] _ways;

    // Every diagnostic counts its parameters, and to show that an effect is nested takes all the rows.
    private readonly List<Grouping> _knownNested = [];

    /// <param name="observations">n, with frequencies counted.</param>
    /// <param name="names">The columns.</param>
    /// <param name="ways">The clusters of each.</param>
    public Clustering(int observations, string[] names, Grouping[] ways)
        : base(observations)
    {
        _names = names;
        _ways = ways;
        Overlaps = Overlap.AllOf(ways);
    }

    public override int? Units => _ways.Min(way => way.Count);

    public override IReadOnlyList<Grouping> Groupings => _ways;

    public override bool HasIndependentBlocks => _ways.Length == 1;

    private Overlap[] Overlaps { get; }

    public override Matrix SumOfProducts(RowScores scores)
    {
        Matrix sum = Matrix.Build.Dense(scores.Count, scores.Count);
        foreach (Overlap overlap in Overlaps)
        {
            double[][] totals = scores.Totals(overlap.Cells);
            sum += overlap.Sign * Columns.Cross(totals, totals);
        }

        return sum;
    }

    public override bool Nests(Grouping effect)
    {
        if (_knownNested.Contains(effect))
            return true;

        bool isNested = Array.Exists(_ways, clusters => IsNested(effect, clusters));
        if (isNested)
            _knownNested.Add(effect);
        return isNested;
    }

    public override FitResult Describe(FitResult result) =>
        base.Describe(result) with
        {
            Clusters = Units,
            ClusterColumns = [.. _names.Select((name, k) => new GroupSummary(name, _ways[k].Count))],
        };

    public override Matrix Variance(RowScores influence, IWarnings? warnings = null)
    {
        Matrix variance = base.Variance(influence);
        if (_ways.Length == 1 || new Symmetric(variance).Eigenvalues[0] >= LeastEigenvalue)
            return variance;

        warnings?.Note(
            $"The variance clustered {_ways.Length} ways was not positive definite, as is common with few clusters. "
                + $"Its negative eigenvalues were set to zero."
        );
        Matrix repaired = new Symmetric(variance, scaled: false).NonNegativePart();
        for (int k = 0; k < influence.Count; k++)
        {
            if (variance[k, k] >= 0)
                continue;

            // That repair would leave this estimate with no variance, or next to none.
            repaired[k, k] = Math.Max(repaired[k, k], LargestOneWay(influence, k));
            warnings?.Warn(
                "negative_variance",
                $"Some coefficients' variances clustered {_ways.Length} ways came out negative. Each was given its "
                    + $"largest variance clustered one way instead. Cluster on the column with the most clusters."
            );
        }

        return repaired;
    }

    private double LargestOneWay(RowScores influence, int k) =>
        Factor * _ways.Max(clusters => Columns.SumOfSquares([influence.Entries(k, 1).Totals(clusters)[0]]));

    private static bool IsNested(Grouping effect, Grouping clusters)
    {
        const int Unseen = -1;
        int[] clusterOfLevel = new int[effect.Count];
        Array.Fill(clusterOfLevel, Unseen);
        for (int row = 0; row < effect.OfRow.Length; row++)
        {
            int level = effect.OfRow[row];
            if (clusterOfLevel[level] == Unseen)
                clusterOfLevel[level] = clusters.OfRow[row];
            else if (clusterOfLevel[level] != clusters.OfRow[row])
                return false;
        }

        return true;
    }
}
