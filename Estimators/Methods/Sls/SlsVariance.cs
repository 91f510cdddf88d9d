using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The variances of SLS.</summary>
internal static class SlsVariance
{
    private const double Widening = 1.4,
        WideningStep = 1.25,
        ClearRise = 3;

    /// <summary>The paper's bread Σ T W a a' and scores T W (y − Ê) a, with a = ∂Ê/∂θ.</summary>
    public static (Symmetric Bread, double[][] Scores) Plain(SlsCriterion criterion, Vector theta, double bandwidth)
    {
        SlsSample sample = criterion.Sample;
        IndexRegression fitted = criterion.Regress(sample.Index.Values(theta), bandwidth, sample.Index.Slopes(theta));
        return Parts(sample, fitted, fitted);
    }

    /// <summary>
    /// The same where a is less noisy, since noise swells the bread and so shrinks the standard errors. The bandwidth moves
    /// with the index's spread, or a mere change of scale would pass for information about θ.
    /// </summary>
    public static (Symmetric Bread, double[][] Scores) Robust(SlsCriterion criterion, Vector theta, double wider)
    {
        SlsSample sample = criterion.Sample;
        double[] index = sample.Index.Values(theta);
        double[][] turns = SlsCriterion.AtFixedSpread(sample.Index.Slopes(theta), index.Centred());
        return Parts(sample, criterion.Regress(index, wider, turns), criterion.Regress(index, wider / Widening, turns));
    }

    /// <summary>
    /// The bandwidth of the bread. Where the search fitted noise, the chosen one is far too narrow, so it is widened
    /// towards the normal-reference one for as long as the fit gets no clearly worse.
    /// </summary>
    public static double Wider(SlsCriterion criterion, Vector theta, double bandwidth, Kernel kernel)
    {
        SlsSample sample = criterion.Sample;
        double[] index = sample.Index.Values(theta);
        double[] Losses(double h)
        {
            double[] errors = Errors(sample, criterion.Regress(index, h, []));
            return errors.Times(errors).Times(sample.Outer);
        }

        double wider = Widening * bandwidth,
            reference = SlsSearch.Reference(index, kernel) * index.StandardDeviation();
        for (double[]? chosen = null; wider < reference; )
        {
            double next = Math.Min(WideningStep * wider, reference);
            double[] rise = Losses(next).Add(-1, chosen ??= Losses(bandwidth));
            if (rise.Average() > ClearRise * rise.StandardDeviation() / Math.Sqrt(rise.Length))
                break;
            wider = next;
        }

        return wider;
    }

    /// <summary>
    /// The covariance of estimates under random weights, which unlike copies keep a row from predicting itself. It holds the
    /// <see cref="Wider"/> bandwidth: at a narrow one, every draw stays in the dip that the estimate lies in.
    /// </summary>
    public static Matrix? Bootstrap(
        Run run,
        SlsSample sample,
        Kernel kernel,
        double wider,
        Estimate estimate,
        Resampling resampling
    )
    {
        SlsCriterion criterion = new(run, sample, kernel, null) { Multipliers = resampling.Weights };
        double share = Math.Log(wider / sample.Index.Values(estimate.Theta).StandardDeviation());
        Constraints held = new([.. estimate.Constraints.Lower, share], [.. estimate.Constraints.Upper, share]);
        Minimizer minimizer = new(run, criterion);
        double[][] draws = resampling.Collect(64, batch => batch.Select(draw =>
            {
                Minimum minimum = minimizer.Solve([
                    Search.For(
                        criterion,
                        Vector.Build.Dense([.. estimate.Theta, share]),
                        held,
                        draw: draw,
                        mostSteps: 60
                    ),
                ])[0];
                return minimum.Theta.Select(value => minimum.Converged ? value : double.NaN).ToArray();
            }));
        if (2 * resampling.Failed <= resampling.Draws)
            return Resampling.Covariance(draws, estimate.Theta.Count);
        estimate.Fail(
            "bootstrap_failed",
            $"Most bootstrap draws had no minimum, so the default standard errors are shown instead. Try a wider [[Bandwidth]]."
        );
        return null;
    }

    private static (Symmetric Bread, double[][] Scores) Parts(
        SlsSample sample,
        IndexRegression ofBread,
        IndexRegression ofScores
    )
    {
        double[] errors = Errors(sample, ofScores).Times(sample.Outer);
        return (
            new(Columns.Cross(ofBread.Slopes, ofBread.Slopes.Times(sample.Outer))),
            Array.ConvertAll(ofScores.Slopes, slope => sample.Widen(slope.Times(errors)))
        );
    }

    private static double[] Errors(SlsSample sample, IndexRegression regression) =>
        Columns.Combine(sample.Outcome, [regression.Fitted], [-1]);
}
