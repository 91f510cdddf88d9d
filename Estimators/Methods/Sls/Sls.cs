using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Methods.Sls;
using GpuEstim.Estimators.Running;

namespace GpuEstim;

/// <summary>
/// Semiparametric least squares for E[y | x] = φ(index) with φ unknown (Ichimura, 1993). It minimises the squared
/// errors of a leave-one-out kernel regression of y on the index.
/// </summary>
public sealed record Sls : PointEstimator
{
    /// <summary>
    /// A column of weights, which apply both to the errors and within the kernel regression. A row of weight zero is
    /// left out.
    /// </summary>
    [Option("weights", "COLUMN|optimal", "Weighted SLS. A row of weight zero is left out.")]
    public string? Weights { get; init; }

    /// <summary>Weight by the inverse of a first-step estimate of Var(y | x).</summary>
    public bool OptimalWeights { get; init; }

    /// <summary>Leave out of the criterion the rows with a continuous regressor in either tail of this share.</summary>
    [Option("trim-tails", "F", "Leave out rows in the F tails of any continuous regressor.")]
    public double? TrimTails { get; init; }

    internal override string? WeightColumn => Weights;

    internal Variance VarianceInForce =>
        Variance ?? (Bootstrap is null ? GpuEstim.Variance.Robust : GpuEstim.Variance.Bootstrap);

    /// <inheritdoc/>
    public override IndexFit Fit(Table data, Model model, CancellationToken cancellationToken = default)
    {
        using Run run = new(this, data, model, cancellationToken);
        return SlsFitter.Fit(run, this, model);
    }

    internal override Plan PlanFor(FitSize size) => SlsPlan.Of(this, size);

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
            "option_conflict",
            $"Give either a column of [[Weights]] or [[OptimalWeights]], not both."
        );
        Require.That(
            TrimTails is null or > 0 and < 0.5,
            "invalid_value",
            $"[[TrimTails]] is the share cut from each tail, between 0 and 0.5, such as 0.02."
        );
        Require.That(Bandwidth.Values is null or [_], "invalid_value", $"An index has one bandwidth. Give one value.");
        Require.That(
            Bootstrap is null || VarianceInForce == GpuEstim.Variance.Bootstrap,
            "option_conflict",
            $"In [[Sls]], [[Bootstrap]] gives the standard errors. Leave out [[Variance]], or make it "
                + $"[[Variance = Variance.Bootstrap]]."
        );
        Require.That(
            At is null || !OptimalWeights,
            "option_conflict",
            $"[[At]] gives the criterion with no search, and optimal weights need one. Give a column of [[Weights]] "
                + $"instead."
        );
    }
}
