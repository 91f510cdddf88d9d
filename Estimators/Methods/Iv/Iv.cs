using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Methods.Iv;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Running;

namespace GpuEstim;

/// <summary>The estimator that <see cref="Iv"/> computes.</summary>
public enum IvMethod
{
    /// <summary>Two-stage least squares, with the conditioning variables as linear instruments.</summary>
    Tsls,

    /// <summary>Least squares, which ignores the instruments.</summary>
    Ols,

    /// <summary>Newey's (1993) optimal instruments, from nearest neighbours.</summary>
    Knn,

    /// <summary>The same from kernel regression.</summary>
    Kernel,

    /// <summary>Domínguez and Lobato (2004), with indicators of x_i ≤ x_k as instruments.</summary>
    Dl,
}

/// <summary>The familiar estimators, to set beside the others. All have robust standard errors.</summary>
public sealed record Iv : SmoothingEstimator
{
    /// <summary>Which one.</summary>
    [Option("method", "ols|tsls|knn|kernel|dl", "The estimator; tsls unless given.")]
    public IvMethod Method { get; init; }

    /// <summary>For <see cref="IvMethod.Knn"/>: the number of neighbours; cross-validated unless given.</summary>
    [Option("neighbors", "K", "The number of nearest neighbours.")]
    public int? Neighbors { get; init; }

    /// <inheritdoc/>
    public override FitResult Fit(Table data, Model model, CancellationToken cancellationToken = default)
    {
        using Run run = new(this, data, model, cancellationToken);
        return IvFitter.Fit(run, this, model);
    }

    // Least squares needs only weighted sums. The other methods find neighbours among the observations.
    internal override bool CountsFrequencies(Model model) =>
        Method is IvMethod.Tsls or IvMethod.Ols && model is FormulaModel { HasControls: true };

    internal override Plan PlanFor(FitSize size) => IvPlan.Of(this, size);

    internal override void Validate()
    {
        base.Validate();
        Allow("iv", [GpuEstim.Variance.Robust, GpuEstim.Variance.Sandwich], [IntervalKind.Wald]);
        Require.That(
            Bootstrap is null,
            "not_applicable",
            $"iv has no bootstrap. Leave out [[Bootstrap]], or use [[Smd]]."
        );
        Require.That(Anchors is null, "not_applicable", $"iv has no anchors. Leave out [[Anchors]], or use [[Sel]].");
        Require.That(
            Method == IvMethod.Kernel || (Kernel is null && Bandwidth == Bandwidth.Auto && Exact.Count == 0),
            "not_applicable",
            $"[[Kernel]], [[Bandwidth]] and [[Exact]] apply to [[Method = IvMethod.Kernel]] only. Leave them out."
        );
        Require.That(
            Method == IvMethod.Knn || Neighbors is null,
            "not_applicable",
            $"[[Neighbors]] applies to [[Method = IvMethod.Knn]] only. Leave it out."
        );

        bool isOptimal = Method is IvMethod.Knn or IvMethod.Kernel;
        Require.That(
            isOptimal || Scale is null,
            "not_applicable",
            $"[[Scale]] applies to [[Method = IvMethod.Knn]] and [[Method = IvMethod.Kernel]] only. Leave it out."
        );
        Require.That(
            Method is IvMethod.Kernel or IvMethod.Dl || Precision == Precision.Double,
            "not_applicable",
            $"[[Precision = Precision.Single]] applies to kernel sums, and this method has none. Leave it out."
        );
        Require.That(
            At is null || !isOptimal,
            "not_applicable",
            $"This method solves equations and has no criterion of its own, so [[At]] does not apply. Leave it out."
        );
    }
}
