using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Inference;

/// <summary>A hypothesis on θ, and the minimum of the criterion under it.</summary>
/// <param name="Stated">On θ and the controls, as it was parsed.</param>
/// <param name="OnTheta">The same on θ alone.</param>
/// <param name="Minimum">The restricted minimum.</param>
internal sealed record RestrictedFit(Restriction Stated, Restriction OnTheta, Minimum Minimum);

/// <summary>Tests that compare the criterion with and without restrictions.</summary>
/// <param name="run">The run.</param>
/// <param name="estimate">The unrestricted fit.</param>
/// <param name="minimizer">Minimises its criterion.</param>
/// <param name="bread">The criterion's curvature at the estimate.</param>
/// <param name="efficient">The variance is the inverse of that curvature, so the statistic is plain χ².</param>
internal sealed class CriterionTests(
    Run run,
    Estimate estimate,
    Minimizer minimizer,
    Matrix bread,
    bool efficient = false
)
{
    // A restricted minimum that is lower by this share of the criterion's unit is not rounding.
    private const double NotableFall = 0.1;

    private readonly Matrix _inverseBread = new Symmetric(bread).Inverse();

    public Estimate Estimate => estimate;

    public bool IsSmooth => minimizer.Criterion.IsSmooth;

    /// <summary>The stage of the restricted searches, for a fit's plan.</summary>
    public static PlannedStage Planned(double evaluations, double evaluationCost) =>
        new("testing", evaluations, evaluationCost) { Remedy = $"ask for fewer [[Tests]]" };

    /// <summary>The fit under a restriction; null if the search failed, or the criterion cannot judge it.</summary>
    public RestrictedFit? Restrict(Restriction restriction)
    {
        run.Stage($"testing {restriction.Text}");
        _ = estimate.VarianceOf(restriction);
        if (OnTheta(restriction) is not { } onTheta)
        {
            run.Note(
                $"'{restriction.Text}' names a control, which is not in the criterion, so it has the Wald test only."
            );
            return null;
        }

        Minimum restricted = MinimizeUnder(onTheta);
        Require.That(
            restricted.Ending is not (Ending.Infeasible or Ending.NotFinite),
            "invalid_restriction",
            $"No parameter values were found that meet '{restriction.Text}' within the bounds and give a finite "
                + $"criterion. Check the restrictions."
        );
        if (!restricted.Converged)
        {
            estimate.Fail(
                "restricted_not_converged",
                $"Under '{restriction.Text}' only the Wald test is given. {restricted.Explanation}"
            );
            return null;
        }

        if (IsSmooth && restricted.Value < estimate.Minimum.Value - NotableFall * estimate.Minimum.Unit)
        {
            run.Warn(
                "local_minimum",
                $"The criterion is lower under '{restriction.Text}' than at the estimate, which is thus a local "
                    + $"minimum only. Try [[Start]] at the restricted values."
            );
        }

        return new(restriction, onTheta, restricted);
    }

    /// <summary>Twice the rise in the criterion.</summary>
    public double Distance(Minimum restricted) => Math.Max(2 * (restricted.Value - estimate.Minimum.Value), 0);

    /// <summary>The test whose statistic is <paramref name="factor"/> times <see cref="Distance"/>.</summary>
    public TestResult Test(string name, RestrictedFit restricted, double factor = 1)
    {
        double distance = Distance(restricted.Minimum);
        double[] weights = Weights(restricted.OnTheta);
        double pValue = estimate.Reference.WeightedChiSquare(distance, weights);
        return new(name, restricted.Stated.Text, factor * distance, pValue) { DegreesOfFreedom = weights.Length };
    }

    /// <summary>
    /// The root of the statistic for one parameter's value, scaled so that it compares with a t-ratio.
    /// </summary>
    public double Root(int parameter, double value)
    {
        Restriction fixing = Restriction.Fixing(parameter, value);
        Minimum restricted = MinimizeUnder(fixing);
        if (!restricted.Converged && double.IsFinite(restricted.Value))
        {
            run.Warn(
                "profile_not_converged",
                $"A search along the profile of '{estimate.Names[parameter]}' did not converge, so its interval may "
                    + $"be too narrow."
            );
        }

        return Math.Sqrt(Distance(restricted) / Weights(fixing)[0]);
    }

    private Minimum MinimizeUnder(Restriction restriction) =>
        minimizer.From(estimate.Theta, estimate.Constraints with { Restriction = restriction }, bread);

    // The restriction as a function of θ alone, or null if it depends on a control.
    private Restriction? OnTheta(Restriction restriction)
    {
        int parameters = estimate.Theta.Count;
        int controls = estimate.Values.Count - parameters;
        if (controls == 0)
            return restriction;

        Matrix slopes = restriction.Jacobian(estimate.Values);
        if (slopes.SubMatrix(0, slopes.RowCount, parameters, controls).Exists(slope => slope != 0))
            return null;

        double[] held = estimate.Values.ToArray()[parameters..];
        Vector WithControls(Vector theta) => Vector.Build.Dense([.. theta.ToArray(), .. held]);
        return new(
            restriction.Text,
            theta => restriction.Values(WithControls(theta)),
            theta => restriction.Jacobian(WithControls(theta)).SubMatrix(0, slopes.RowCount, 0, parameters)
        );
    }

    // Under the null the distance is Σ w_k χ²₁, where the w are the eigenvalues of (Ṙ B⁻¹Ṙ')⁻¹ Ṙ Var Ṙ'.
    private double[] Weights(Restriction onTheta)
    {
        Matrix slopes = onTheta.Jacobian(estimate.Theta);
        if (efficient)
            return Columns.Constant(slopes.RowCount, 1);

        Matrix covariance = estimate.Covariance!.SubMatrix(0, slopes.ColumnCount, 0, slopes.ColumnCount);
        Matrix variance = (slopes * covariance).TransposeAndMultiply(slopes);
        Matrix curvature = (slopes * _inverseBread).TransposeAndMultiply(slopes);
        Matrix root = new Symmetric(curvature).InverseRoot();
        Matrix ratio = root.TransposeThisAndMultiply(variance * root);
        return [.. new Symmetric(ratio, scaled: false).Eigenvalues];
    }
}
