using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>
/// A bootstrap of the distance test that imposes the null (Kline and Santos, 2012): it flips the signs of the row
/// scores at the restricted minimum. A row of high leverage pulls the unrestricted fit to itself and hides its own
/// error, so draws from that fit spread too little.
/// </summary>
internal static class ScoreBootstrap
{
    /// <summary>Gives a test its bootstrap p-value.</summary>
    public static TestResult Test(TestResult test, Problem problem, FitUnderNull under, Resampling resampling)
    {
        QuadraticCriterion criterion = under.Fit.Criterion;
        Vector theta = under.Restricted.Minimum.Theta;
        double[][] scores = problem.Scores(criterion.WeightedJacobian(theta), criterion.Model.Moments(theta));

        // With u = Ṙ B⁻¹ Σ s, twice the fall from the restricted minimum is u'(Ṙ B⁻¹Ṙ')⁻¹u.
        Matrix slopes = under.Restricted.OnTheta.Jacobian(theta);
        Matrix response = slopes * new Symmetric(criterion.Curvature(new(theta))).Inverse();
        Matrix root = new Symmetric(response.TransposeAndMultiply(slopes)).InverseRoot();
        double[][] terms = Columns.Mix(root.TransposeThisAndMultiply(response), scores);
        double Distance(double[] signs) => terms.Sum(term => Math.Pow(term.Dot(signs), 2));

        problem.Run.Stage($"bootstrapping {test.Hypothesis}");
        double observed = Distance(Columns.Constant(problem.Run.Rows, 1));
        double[] draws = Columns.Of(resampling.Draws, draw => Distance(resampling.Signs(draw)));
        return test.Bootstrapped(observed, draws);
    }
}
