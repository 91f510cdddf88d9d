using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The two parts of a sandwich for θ.</summary>
/// <param name="Bread">Half the curvature of nJ.</param>
/// <param name="Scores">For each parameter, a column on all rows.</param>
/// <param name="Bandwidth">The one that the bread was taken at, which a bootstrap holds too.</param>
internal sealed record SlsVariance(Symmetric Bread, double[][] Scores, double Bandwidth)
{
    private const double Widening = 1.4;
    private const double WideningStep = 1.25;

    // In standard errors of the change in J.
    private const double ClearRise = 3;

    /// <summary>The paper's bread Σ T W a a' and scores T W (y − Ê) a, with a = ∂Ê/∂θ.</summary>
    public static SlsVariance Plain(SlsSolution solution)
    {
        SlsSample sample = solution.Criterion.Sample;
        double[] index = sample.Index.Values(solution.Theta);
        double[][] moves = sample.Index.Slopes(solution.Theta);
        IndexRegression fitted = solution.Criterion.Regress(index, solution.Bandwidth, moves);
        return new(new(GaussNewton(sample, fitted)), OwnScores(sample, fitted), solution.Bandwidth);
    }

    /// <summary>
    /// The same where a is less noisy, since noise swells the bread and so shrinks the standard errors. The bandwidth
    /// moves with the index's spread, or a mere change of scale would pass for information about θ.
    /// </summary>
    public static SlsVariance Widened(SlsSolution solution)
    {
        SlsCriterion criterion = solution.Criterion;
        SlsSample sample = criterion.Sample;
        double[] index = sample.Index.Values(solution.Theta);
        double[][] turns = SlsCriterion.AtFixedSpread(sample.Index.Slopes(solution.Theta), index.Centred());

        double wider = Wider(criterion, index, solution.Bandwidth);
        Symmetric bread = new(GaussNewton(sample, criterion.Regress(index, wider, turns)));
        double[][] scores = OwnScores(sample, criterion.Regress(index, wider / Widening, turns));
        return new(bread, scores, wider);
    }

    /// <summary>Σ T W a a'.</summary>
    public static Matrix GaussNewton(SlsSample sample, IndexRegression regression) =>
        Columns.Cross(regression.Slopes, regression.Slopes.Times(sample.Outer));

    /// <summary>T W (y − Ê) a, on all rows.</summary>
    public static double[][] OwnScores(SlsSample sample, IndexRegression regression)
    {
        double[] weightedErrors = regression.Errors.Times(sample.Outer);
        return Array.ConvertAll(regression.Slopes, slope => sample.Widen(slope.Times(weightedErrors)));
    }

    // Where the search fitted noise, the bandwidth is far too narrow. It is widened towards the normal-reference one
    // for as long as the fit gets no clearly worse.
    private static double Wider(SlsCriterion criterion, double[] index, double bandwidth)
    {
        double wider = Widening * bandwidth;
        double reference = Shares.Reference(index, criterion.Kernel) * index.StandardDeviation();
        if (wider >= reference)
            return wider;

        double[] chosen = Losses(criterion, index, bandwidth);
        while (wider < reference)
        {
            double next = Math.Min(WideningStep * wider, reference);
            double[] rise = Losses(criterion, index, next).Add(-1, chosen);
            if (rise.Average() > ClearRise * rise.StandardDeviation() / Math.Sqrt(rise.Length))
                break;
            wider = next;
        }

        return wider;
    }

    private static double[] Losses(SlsCriterion criterion, double[] index, double bandwidth)
    {
        double[] errors = criterion.Regress(index, bandwidth, []).Errors;
        return errors.Times(errors).Times(criterion.Sample.Outer);
    }
}
