using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Inference;

/// <summary>
/// A minimum with its variance, and the tests and intervals that every method derives from those alike.
/// </summary>
/// <param name="warnings">Takes the reasons for failure or doubt.</param>
/// <param name="names">The parameters θ, and then any controls.</param>
/// <param name="minimum">Where the search ended.</param>
/// <param name="constraints">Its bounds.</param>
/// <param name="dependence">How the rows are correlated.</param>
/// <param name="controls">The coefficients of the controls, which are not searched for.</param>
internal sealed class Estimate(
    IWarnings warnings,
    string[] names,
    Minimum minimum,
    Constraints constraints,
    Dependence dependence,
    double[]? controls = null
)
{
    public string[] Names => names;

    public Minimum Minimum => minimum;

    public Vector Theta => minimum.Theta;

    /// <summary>θ and then the controls' coefficients.</summary>
    public Vector Values { get; } = Vector.Build.Dense([.. minimum.Theta.ToArray(), .. controls ?? []]);

    public Constraints Constraints => constraints;

    public Reference Reference { get; } = new(dependence.DegreesOfFreedom);

    /// <summary>Of all the <see cref="Values"/>. Null until it is accepted, and if the fit failed.</summary>
    public Matrix? Covariance { get; private set; }

    /// <summary>Each row's influence on θ, where the variance came from that.</summary>
    public double[][]? Influence { get; private set; }

    /// <summary>In a model with controls: turns the influence on θ into that on all the values.</summary>
    public Func<double[][], RowScores>? AddControls { get; init; }

    public bool Failed { get; private set; }

    /// <summary>Marks the fit as not converged, with the reason.</summary>
    public void Fail(string code, Phrase reason)
    {
        Failed = true;
        warnings.Warn(code, reason);
    }

    /// <summary>Whether the search converged to a point where the bread has an inverse. If not, says why.</summary>
    /// <param name="bread">The criterion's curvature.</param>
    /// <param name="advice">Further sentences for the warning, each after a space.</param>
    public bool IsRegular(Symmetric bread, Phrase? advice = null)
    {
        if (!minimum.Converged && !bread.IsSingular)
        {
            Fail("not_converged", $"{minimum.Explanation}{advice}");
            return false;
        }

        bool lacksMinimum = !bread.IsPositiveDefinite && ParametersAtBounds().Count == 0;
        if (bread.IsSingular || lacksMinimum)
        {
            string weakest = Wording.Quoted(bread.Weakest().Select(k => names[k]));
            string shape = bread.IsSingular ? "is flat" : "has no minimum";
            Fail(
                "not_identified",
                $"The data do not identify {weakest}: the criterion {shape} in that direction. Add an instrument, "
                    + $"remove a parameter, or centre regressors that are nearly collinear.{advice}"
            );
        }

        return !Failed;
    }

    /// <summary>Takes the sandwich variance that follows from the rows' influences on θ.</summary>
    public void Accept(double[][] influence)
    {
        Influence = influence;
        RowScores onAll = AddControls?.Invoke(influence) ?? new(influence);
        Accept(dependence.Variance(onAll, warnings));
    }

    /// <summary>Takes a variance, or fails if it is none.</summary>
    public void Accept(Matrix covariance)
    {
        bool isFinite = Array.TrueForAll(covariance.ToColumnMajorArray(), double.IsFinite);
        bool isNegative = Array.Exists(covariance.Diagonal().ToArray(), variance => variance < 0);
        if (!isFinite || isNegative)
        {
            Fail(
                "no_variance",
                $"The variance cannot be computed at the estimate. Try a wider [[Bandwidth]], or other [[Bounds]]."
            );
            return;
        }

        Covariance = 0.5 * (covariance + covariance.Transpose());
        foreach (int k in ParametersAtBounds())
        {
            warnings.Warn(
                "at_bound",
                $"'{names[k]}' is at its bound. Standard errors, intervals and tests assume an interior estimate, "
                    + $"so do not rely on them."
            );
        }
    }

    /// <summary>Ṙ Var Ṙ', which must be regular for any test to make sense.</summary>
    /// <param name="restriction">On all the <see cref="Values"/>.</param>
    public Matrix VarianceOf(Restriction restriction)
    {
        Matrix slopes = restriction.Jacobian(Values);
        Matrix variance = (slopes * Covariance!).TransposeAndMultiply(slopes);

        bool outnumbersUnits = slopes.RowCount >= dependence.Units;
        bool isFinite = double.IsFinite(restriction.Values(Values).Sum());
        Require.That(
            new Symmetric(variance).IsPositiveDefinite && !outnumbersUnits && isFinite,
            "invalid_restriction",
            $"The restrictions '{restriction.Text}' repeat or contradict each other, outnumber the clusters, or have "
                + $"no slope at the estimate. Test fewer, or write them another way."
        );
        return variance;
    }

    public TestResult Wald(Restriction restriction)
    {
        Vector values = restriction.Values(Values);
        Matrix precision = new Symmetric(VarianceOf(restriction)).Inverse();
        return Reference.Test("wald", restriction.Text, values * (precision * values), values.Count);
    }

    /// <summary>The estimates, with Wald intervals if there is a variance.</summary>
    public Coefficient[] Coefficients(double level)
    {
        Coefficient[] coefficients = new Coefficient[names.Length];
        for (int k = 0; k < names.Length; k++)
        {
            coefficients[k] = Covariance is null
                ? new(names[k], Values[k])
                : Reference.Coefficient(names[k], Values[k], Covariance[k, k], level);
        }

        return coefficients;
    }

    /// <summary>Fills in what every result says of its estimate. Coefficients that the result has are kept.</summary>
    public T Describe<T>(T result, PointEstimator settings)
        where T : FitResult
    {
        FitResult described = dependence.Describe(result) with
        {
            Converged = !Failed,
            Coefficients = result.Coefficients.Count > 0 ? result.Coefficients : Coefficients(settings.Level),
        };
        if (Covariance is null)
            return (T)(described with { Variance = null, Intervals = null });

        return (T)(
            described with
            {
                Covariance = Array.ConvertAll(Covariance.ToRowArrays(), Array.AsReadOnly),
                Variance = result.Variance ?? settings.Variance ?? Variance.Robust,
                Intervals = result.Intervals ?? settings.Intervals ?? IntervalKind.Wald,
            }
        );
    }

    /// <summary>Lists the other minima, with a warning.</summary>
    /// <param name="others">The minima.</param>
    /// <param name="factor">Turns their values into the criterion as it is reported.</param>
    public RivalMinimum[] Rivals(Minimum[] others, double factor)
    {
        if (others.Length == 0)
            return [];

        string minima = others.Length == 1 ? "minimum" : "minima";
        warnings.Warn(
            "rival_minima",
            $"The criterion has {others.Length} other local {minima}. The best is reported, and the rest are listed "
                + $"as rival minima. If it is not sensible, exclude it with [[Bounds]]."
        );
        return Array.ConvertAll(others, other => new RivalMinimum(other.Theta.Take(Theta.Count), factor * other.Value));
    }

    private List<int> ParametersAtBounds() =>
        [.. Enumerable.Range(0, Theta.Count).Where(k => constraints.AtBound(Theta, k))];
}
