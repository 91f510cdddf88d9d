namespace GpuEstim.Estimators;

/// <summary>The variances of SLS.</summary>
internal static class SlsVariance
{
    private const double Widening = 1.4;

    /// <summary>
    /// The bread Σ T W a a' and the scores T W (y − Ê) a, with a = ∂Ê/∂θ. A bandwidth that suits the link leaves a noisy,
    /// which swells the plain bread and so shrinks the standard errors. The default bread takes a at a wider one.
    /// </summary>
    public static (Symmetric Bread, double[][] Scores) Parts(SlsCriterion criterion, Vector theta, double bandwidth, Kernel kernel, bool plain)
    {
        SlsSample sample = criterion.Sample;
        double[] index = sample.Index.Values(theta);
        double[][] directions = sample.Index.Slopes(theta);
        IndexRegression fitted = criterion.Regress(index, bandwidth, directions);
        double[] errors = Columns.Combine(sample.Outcome, [fitted.Fitted], [-1]).Times(sample.Outer);
        double[][] slopes = plain ? fitted.Slopes : criterion.Regress(index, Wider(bandwidth, index, kernel), directions).Slopes;
        return (new(Columns.Cross(slopes, slopes.Times(sample.Outer))), Array.ConvertAll(fitted.Slopes, slope => sample.Widen(slope.Times(errors))));
    }

    /// <summary>The bandwidth of the variances.</summary>
    public static double Wider(double bandwidth, double[] index, Kernel kernel) => Math.Max(Widening * bandwidth, SlsSearch.Reference(index, kernel) * index.StandardDeviation());

    /// <summary>
    /// The covariance of estimates under random weights, which unlike copies keep a row from predicting itself. The criterion
    /// should be at the <see cref="Wider"/> bandwidth: at a narrow one, every draw stays in the dip that the estimate lies in.
    /// </summary>
    public static Matrix? Bootstrap(Run run, SlsCriterion criterion, Estimate estimate, Resampling resampling)
    {
        Minimizer minimizer = new(run, criterion);
        double[][] draws = resampling.Collect(64, batch => batch.Select(draw =>
        {
            Minimum minimum = minimizer.Solve([Search.For(criterion, estimate.Theta, estimate.Constraints, draw: draw, mostSteps: 60)])[0];
            return minimum.Theta.Select(value => minimum.Converged ? value : double.NaN).ToArray();
        }));
        if (2 * resampling.Failed <= resampling.Draws)
            return Resampling.Covariance(draws, estimate.Theta.Count);
        estimate.Fail("Most bootstrap draws had no minimum, so the default standard errors are shown instead. Try a wider --bandwidth.");
        return null;
    }
}
