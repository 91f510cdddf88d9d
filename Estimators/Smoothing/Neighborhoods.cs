using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>
/// A smoother with the weights w_ij = K_ij / Σ_j K_ij and the trimming T_i that follow from it. Its
/// centres i are all the rows, or the anchors.
/// </summary>
internal sealed class Neighborhoods(KernelSpace smoothing, Smoother smoother, double? trim = null)
{
    // A row whose neighbours together weigh less than this, beside its own weight of 1, is alone.
    private const double LeastCompany = 1e-4;

    private double[]? _mass;
    private double[]? _kept;
    private double[]? _effective;
    private AnchorBasis? _basis;

    public KernelSpace Smoothing => smoothing;

    public Smoother Smoother => smoother;

    /// <summary>Σ_j K_ij. An operation that finds it anyway can hand it over, and save a pass.</summary>
    public double[] Mass
    {
        get => _mass ??= smoother.Sums([Ones()])[0];
        set => _mass ??= value;
    }

    /// <summary>T_i: the rows that a centre stands for where the density estimate is at least h^τ, else 0.</summary>
    public double[] Kept => _kept ??= FindKept();

    /// <summary>1/Σ_j w_ij².</summary>
    public double[] Effective => _effective ??= FindEffective();

    /// <summary>Σ_j w_ij v_j.</summary>
    public double[][] Means(IReadOnlyList<double[]> columns) => Array.ConvertAll(Sums(columns), sum => sum.Over(Mass));

    /// <summary>Σ_i T_i w_ij v_i, the transpose.</summary>
    public double[][] Spread(double[][] columns) => smoother.TransposedSums(columns.Times(Kept.Over(Mass)));

    /// <summary>Σ_j K_ij v_j for every row i. With anchors, K is K_nm K_mm⁻¹ K_mn.</summary>
    public double[][] RowSums(double[][] columns, bool leaveOut)
    {
        if (smoothing.Anchors is null)
            return smoother.Sums(columns, leaveOut: leaveOut);

        _basis ??= new(smoothing, smoother);
        double[][] sums = _basis.AtRows(Sums(columns));
        if (leaveOut)
        {
            for (int c = 0; c < sums.Length; c++)
                sums[c].Add(-1, columns[c]);
        }

        return sums;
    }

    /// <summary>Gives every row the value of the centre that stands for it.</summary>
    public double[] AtRows(double[] ofCentres) => smoothing.Anchors?.AtRows(ofCentres) ?? ofCentres;

    /// <summary>The values of the centres' own rows.</summary>
    public double[] AtCentres(double[] ofRows) => smoothing.Anchors?.AtAnchors(ofRows) ?? ofRows;

    /// <summary>Warns of rows that have no neighbour, and refuses a fit in which most have none.</summary>
    public void CheckCompany(IWarnings warnings, bool fitting)
    {
        int kept = (int)Kept.Sum();
        Require.That(
            kept > 0,
            "too_few_rows",
            $"Trimming leaves no row in the criterion. Raise [[Trim]] towards 1, or leave it out."
        );

        int alone = CountAlone();
        if (alone == 0)
            return;
        Phrase remedies = smoothing.Remedies();
        Require.That(
            !fitting || 2 * alone <= kept,
            "too_few_rows",
            $"At this bandwidth {alone:N0} of {Wording.Rows(kept)} have no neighbour. {remedies}"
        );
        string verb = alone == 1 ? "has" : "have";
        warnings.Warn("no_neighbors", $"{Wording.Rows(alone)} {verb} no neighbour at this bandwidth. {remedies}");
    }

    public SmoothingSummary Summarize(bool withEffective) =>
        smoothing.Summarize(withEffective ? AtRows(Effective) : null, trimmed: smoothing.Rows - (int)Kept.Sum());

    // If the mass is not yet known, it rides along as one more column.
    private double[][] Sums(IReadOnlyList<double[]> columns)
    {
        double[][] sums = smoother.Sums(_mass is null ? [.. columns, Ones()] : columns);
        _mass ??= sums[^1];
        return sums[..columns.Count];
    }

    private double[] Ones() => Columns.Constant(smoothing.Rows, 1);

    private double[] FindKept()
    {
        double[] sizes = smoothing.Anchors?.Cells.Sizes ?? Ones();
        if (trim is not { } tau || smoothing.Bandwidths.Length == 0)
            return sizes;
        double logBandwidth = smoothing.Bandwidths.Average(Math.Log);
        double leastMass = smoothing.Rows * Math.Exp(tau * logBandwidth - smoothing.LogPeak);
        return sizes.Times(Array.ConvertAll(Mass, mass => mass >= leastMass ? 1.0 : 0));
    }

    private double[] FindEffective()
    {
        double[] squaredMass = Mass.Times(Mass);
        double[] sumOfSquares = smoother.Sums([Ones()], PairWeight.Squared)[0];
        return squaredMass.Over(sumOfSquares);
    }

    private int CountAlone()
    {
        double[] mass = Mass;
        double[] kept = Kept;
        int alone = 0;
        for (int i = 0; i < mass.Length; i++)
        {
            if (mass[i] < 1 + LeastCompany)
                alone += (int)kept[i];
        }

        return alone;
    }
}
