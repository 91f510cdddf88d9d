using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Inference;

/// <summary>A minimum with its variance, and the tests and intervals that every method derives from those alike.</summary>
/// <param name="warnings">Takes the reasons for failure or doubt.</param>
/// <param name="names">The parameters.</param>
/// <param name="minimum">Where the search ended.</param>
/// <param name="constraints">Its bounds.</param>
internal sealed class Estimate(IWarnings warnings, string[] names, Minimum minimum, Constraints constraints)
{
    private Grouping? _clusters;

    public string[] Names => names;

    public Minimum Minimum => minimum;

    public Vector Theta => minimum.Theta;

    public Constraints Constraints => constraints;

    /// <summary>Null until it is accepted, and if the fit failed.</summary>
    public Matrix? Covariance { get; private set; }

    public bool Failed { get; private set; }

    /// <summary>Marks the fit as not converged, with the reason.</summary>
    public void Fail(string reason)
    {
        Failed = true;
        warnings.Warn(reason);
    }

    /// <summary>Whether the search converged to a point where <paramref name="bread"/> has an inverse. If not, says why.</summary>
    public bool IsRegular(Symmetric bread, string advice = "")
    {
        if (!minimum.Converged && !bread.IsSingular)
            Fail(minimum.Explain() + advice);
        else if (
            bread.IsSingular
            || !bread.IsPositiveDefinite && !Enumerable.Range(0, names.Length).Any(k => constraints.AtBound(Theta, k))
        )
            Fail(
                $"The data do not identify {string.Join(", ", bread.Weakest().Select(k => $"'{names[k]}'"))}: the criterion {(bread.IsSingular ? "is flat" : "has no minimum")} in that direction. "
                    + $"Add an instrument, remove a parameter, centre regressors that are nearly collinear, or try another --start or a narrower --bandwidth.{advice}"
            );
        return !Failed;
    }

    public void Accept(Matrix covariance, Grouping? clusters)
    {
        _clusters = clusters;
        if (
            !Array.TrueForAll(covariance.ToColumnMajorArray(), double.IsFinite)
            || Array.Exists(covariance.Diagonal().ToArray(), variance => variance < 0)
        )
        {
            Fail(
                "The variance cannot be computed at the estimate. Try a wider --bandwidth, other --bounds, or --se robust."
            );
            return;
        }

        Covariance = 0.5 * (covariance + covariance.Transpose());
        foreach (int k in Enumerable.Range(0, names.Length).Where(k => constraints.AtBound(Theta, k)))
            warnings.Warn(
                $"'{names[k]}' is at its bound. Standard errors, intervals and tests assume an interior estimate, so do not rely on them."
            );
    }

    /// <summary>Ṙ Var Ṙ', which must be regular for any test to make sense.</summary>
    public Matrix VarianceOf(Restriction restriction)
    {
        Matrix slopes = restriction.Jacobian(Theta),
            variance = (slopes * Covariance!).TransposeAndMultiply(slopes);
        return
            new Symmetric(variance).IsPositiveDefinite
            && !(slopes.RowCount >= _clusters?.Count)
            && double.IsFinite(restriction.Values(Theta).Sum())
            ? variance
            : throw new InputException(
                $"The restrictions '{restriction.Text}' repeat or contradict each other, outnumber the clusters, or have no slope at the estimate. Test fewer, or write them another way."
            );
    }

    public TestResult Wald(Restriction restriction)
    {
        Vector values = restriction.Values(Theta);
        return ChiSquare(
            "wald",
            restriction,
            values * (new Symmetric(VarianceOf(restriction)).Inverse() * values),
            values.Count
        );
    }

    public static TestResult ChiSquare(string name, Restriction restriction, double statistic, int degrees) =>
        new(name, restriction.Text, statistic, Distributions.ChiSquareTail(statistic, degrees))
        {
            DegreesOfFreedom = degrees,
        };

    public Coefficient[] Coefficients(double level, Func<int, Interval>? interval = null) =>
        [
            .. names.Select(
                (name, k) =>
                {
                    Coefficient wald = Covariance is null
                        ? new(name, Theta[k])
                        : Coefficient.Wald(name, Theta[k], Covariance[k, k], level);
                    return Covariance is null || interval is null ? wald : wald with { Interval = interval(k) };
                }
            ),
        ];

    /// <summary>Fills in what every result says of its estimate.</summary>
    public T Describe<T>(T result, PointEstimator settings, Grouping? clusters, Coefficient[]? coefficients = null)
        where T : FitResult =>
        (T)(
            result with
            {
                Converged = !Failed,
                Coefficients = coefficients ?? Coefficients(settings.Level),
                Covariance = Covariance is null ? [] : Array.ConvertAll(Covariance.ToRowArrays(), Array.AsReadOnly),
                Variance = Covariance is null ? null : result.Variance ?? settings.Variance ?? Variance.Robust,
                Intervals = Covariance is null ? null : result.Intervals ?? settings.Intervals ?? IntervalKind.Wald,
                Clusters = clusters?.Count,
            }
        );

    /// <summary>Lists the other minima, with a warning.</summary>
    public RivalMinimum[] Rivals(IEnumerable<Minimum> others, double factor)
    {
        RivalMinimum[] rivals =
        [
            .. others.Select(other => new RivalMinimum(other.Theta.Take(names.Length), factor * other.Value)),
        ];
        if (rivals.Length > 0)
            warnings.Warn(
                $"The criterion has {rivals.Length} other local minim{(rivals.Length == 1 ? "um" : "a")}. The best is reported, and the rest are listed as rival minima. If it is not sensible, exclude it with --bounds."
            );
        return rivals;
    }
}
