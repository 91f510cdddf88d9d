using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>A smoother with the weights w_ij = K_ij / Σ_j K_ij and the trimming T_i that follow from it.</summary>
internal sealed class Neighborhoods(KernelSpace smoothing, Smoother smoother, double? trim = null)
{
    // A row whose neighbours together weigh less than this, beside its own weight of 1, is alone.
    private const double LeastCompany = 1e-4;

    private double[]? _mass,
        _kept,
        _effective;

    public KernelSpace Smoothing => smoothing;

    public Smoother Smoother => smoother;

    /// <summary>Σ_j K_ij. An operation that finds it anyway can hand it over, and save a pass.</summary>
    public double[] Mass
    {
        get => _mass ??= smoother.Sums([Columns.Constant(smoothing.Rows, 1)])[0];
        set => _mass ??= value;
    }

    /// <summary>T_i: 1 where the density estimate is at least h^τ, else 0.</summary>
    public double[] Kept =>
        _kept ??=
            trim is { } tau && smoothing.Bandwidths.Length > 0
                ? Above(smoothing.Rows * Math.Exp(tau * smoothing.Bandwidths.Average(Math.Log) - smoothing.LogPeak))
                : Columns.Constant(smoothing.Rows, 1);

    /// <summary>1/Σ_j w_ij².</summary>
    public double[] Effective =>
        _effective ??= Mass.Times(Mass)
            .Over(smoother.Sums([Columns.Constant(smoothing.Rows, 1)], PairWeight.Squared)[0]);

    /// <summary>Σ_j w_ij v_j.</summary>
    public double[][] Means(IReadOnlyList<double[]> columns)
    {
        double[][] sums = smoother.Sums(_mass is null ? [.. columns, Columns.Constant(smoothing.Rows, 1)] : columns);
        Mass = sums[^1];
        return Array.ConvertAll(sums[..columns.Count], sum => sum.Over(Mass));
    }

    /// <summary>Σ_i T_i w_ij v_i, the transpose.</summary>
    public double[][] Spread(double[][] columns) => smoother.Sums(columns.Times(Kept.Over(Mass)));

    /// <summary>Warns of rows that have no neighbour, and refuses a fit in which most have none.</summary>
    public void CheckCompany(Run run, bool fitting)
    {
        int kept = (int)Kept.Sum(),
            alone = Enumerable.Range(0, Mass.Length).Count(i => Kept[i] > 0 && Mass[i] < 1 + LeastCompany);
        string remedy = smoothing.Groups is null
            ? "Widen --bandwidth, or use --scale rank."
            : "Widen --bandwidth, use --scale rank, or match on fewer columns with --exact.";
        if (kept == 0)
            throw new InputException(
                "Trimming leaves no row in the criterion. Raise --trim towards 1, or leave it out."
            );
        if (fitting && 2 * alone > kept)
            throw new InputException(
                $"At this bandwidth {Wording.Count(alone)} of {Wording.Rows(kept)} have no neighbour. {remedy}"
            );
        if (alone > 0)
            run.Warn($"{Wording.Rows(alone)} {(alone == 1 ? "has" : "have")} no neighbour at this bandwidth. {remedy}");
    }

    public SmoothingSummary Summarize(bool withEffective) =>
        smoothing.Summarize(withEffective ? Effective : null, Kept.Count(kept => kept == 0));

    private double[] Above(double threshold) => Array.ConvertAll(Mass, mass => mass >= threshold ? 1.0 : 0);
}
