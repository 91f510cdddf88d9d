using GpuEstim.Estimators.Methods.Iv;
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

/// <summary>The familiar estimators, to set beside the others. All have heteroskedasticity-robust standard errors.</summary>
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
        return new IvFitter(run, this, model).Fit();
    }

    internal override void Validate()
    {
        base.Validate();
        Allow("iv", [GpuEstim.Variance.Robust, GpuEstim.Variance.Sandwich], [IntervalKind.Wald]);
        Require(Bootstrap is null, "iv has no bootstrap. Leave out --bootstrap, or use smd.");
        Require(
            Method == IvMethod.Kernel || Kernel is null && Bandwidth == Bandwidth.Auto && Exact.Count == 0,
            "--kernel, --bandwidth and --exact apply to --method kernel only. Leave them out."
        );
        Require(Method == IvMethod.Knn || Neighbors is null, "--neighbors applies to --method knn only. Leave it out.");
        Require(
            Method is IvMethod.Knn or IvMethod.Kernel || Scale is null,
            "--scale applies to --method knn and kernel only. Leave it out."
        );
        Require(
            Method is IvMethod.Kernel or IvMethod.Dl || Precision == Precision.Double,
            "--precision single applies to kernel sums, and this method has none. Leave it out."
        );
        Require(
            At is null || Method is not (IvMethod.Knn or IvMethod.Kernel),
            "This method solves equations and has no criterion of its own, so --at does not apply. Leave it out."
        );
    }
}
