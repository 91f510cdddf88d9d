using GpuEstim.Estimators.Methods.Sls;
using GpuEstim.Estimators.Running;

namespace GpuEstim;

/// <summary>
/// Semiparametric least squares for E[y | x] = φ(index) with φ unknown (Ichimura, 1993). It minimises the squared
/// errors of a leave-one-out kernel regression of y on the index.
/// </summary>
public sealed record Sls : PointEstimator
{
    /// <summary>A column of weights, which apply both to the errors and within the kernel regression.</summary>
    [Option("weights", "COLUMN|optimal", "Weighted SLS.")]
    public string? Weights { get; init; }

    /// <summary>Weight by the inverse of a first-step estimate of Var(y | x).</summary>
    public bool OptimalWeights { get; init; }

    /// <summary>Leave out of the criterion the rows in which a continuous regressor lies in either tail of this share.</summary>
    [Option("trim-tails", "F", "Leave out rows in the F tails of any continuous regressor.")]
    public double? TrimTails { get; init; }

    internal override IEnumerable<string> ColumnNames => base.ColumnNames.Concat(Weights is null ? [] : [Weights]);

    /// <inheritdoc/>
    public override IndexFit Fit(Table data, Model model, CancellationToken cancellationToken = default)
    {
        using Run run = new(this, data, model, cancellationToken);
        return new SlsFitter(run, this, model).Fit();
    }

    internal override void Validate()
    {
        base.Validate();
        Allow(
            "sls",
            [GpuEstim.Variance.Robust, GpuEstim.Variance.Sandwich, GpuEstim.Variance.Bootstrap],
            [IntervalKind.Wald]
        );
        Require.That(
            Weights is null || !OptimalWeights,
            "invalid_value",
            $"Give either a column of weights or optimal ones, not both."
        );
        Require.That(
            TrimTails is null or > 0 and < 0.5,
            "invalid_value",
            $"--trim-tails is the share cut from each tail, between 0 and 0.5, such as 0.02."
        );
        Require.That(Bandwidth.Values is null or [_], "invalid_value", $"An index has one bandwidth. Give one value.");
        Require.That(
            Bootstrap is null || Variance is null or GpuEstim.Variance.Bootstrap,
            "invalid_value",
            $"In sls, --bootstrap gives the standard errors. Leave out --se, or make it --se bootstrap."
        );
        Require.That(
            At is null || !OptimalWeights,
            "invalid_value",
            $"--at gives the criterion with no search, and optimal weights need one. Give a column of weights instead."
        );
    }
}
