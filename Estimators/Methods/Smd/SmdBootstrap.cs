using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>The weighted bootstrap: each draw multiplies g_i by a random weight, and minimises again.</summary>
internal sealed class SmdBootstrap(Problem problem, QuadraticFit fit, Resampling resampling)
{
    private BoundModel Model => fit.Criterion.Model;

    /// <summary>For each draw: its coefficients, then its distance statistic for each restriction.</summary>
    public double[][] Draw(RestrictedFit[] tested)
    {
        // Each draw has a search without restrictions, and then one under each.
        List<Goal> goals = [new(problem.Constraints, fit.Best.Theta)];
        foreach (RestrictedFit restricted in tested)
            goals.Add(new(problem.Constraints with { Restriction = restricted.OnTheta }, restricted.Minimum.Theta));

        Matrix? curvature = Model.IsLinear ? null : fit.Criterion.Curvature(new(fit.Best.Theta));
        fit.Criterion.Multipliers = Multipliers;
        int fieldsPerDraw = Model.IsLinear ? Model.ParameterCount : 2 * goals.Count;
        return resampling.Collect(Model.MomentCount * fieldsPerDraw, batch => Records(batch, goals, curvature));
    }

    // Removing K controls shrinks the residuals, so the draws spread by the factor that the sandwich has too.
    private double[] Multipliers(int draw)
    {
        double[] weights = resampling.Weights(draw);
        if (!problem.HasControls)
            return weights;

        double stretch = Math.Sqrt(problem.Dependence.Factor);
        return Array.ConvertAll(weights, weight => 1 + stretch * (weight - 1));
    }

    private IEnumerable<double[]> Records(int[] batch, List<Goal> goals, Matrix? curvature)
    {
        ICriterion criterion = Model.IsLinear ? new LinearDraws(problem, fit, batch) : fit.Criterion;
        Minimizer minimizer = new(problem.Run, criterion);
        List<Search> searches = [];
        List<Trial> starts = [];
        foreach (int draw in batch)
        {
            foreach (Goal goal in goals)
            {
                searches.Add(
                    Search.For(criterion, goal.Start, goal.Constraints, curvature, draw, QuadraticFit.FewSteps)
                );
                starts.Add(new(goal.Start, draw, NeedsGradient: false));
            }
        }

        Minimum[] minima = minimizer.Solve(searches);
        Evaluation[] origins = goals.Count == 1 ? [] : minimizer.Evaluate([.. starts]);

        // Each search is recentred on the draw's criterion at the sample's own minimum, so the statistic mimics the
        // null even when it is false.
        double Fall(int search) => minima[search].Converged ? minima[search].Value - origins[search].Value : double.NaN;
        for (int d = 0; d < batch.Length; d++)
        {
            int free = d * goals.Count;
            List<double> record = Coefficients(minima[free], batch[d]);
            for (int restricted = free + 1; restricted < free + goals.Count; restricted++)
                record.Add(2 * (Fall(restricted) - Fall(free)));
            yield return [.. record];
        }
    }

    private List<double> Coefficients(Minimum drawn, int draw)
    {
        Vector theta = drawn.Converged ? drawn.Theta : Vector.Build.Dense(drawn.Theta.Count, double.NaN);
        double[] controls = problem.HasControls ? problem.ControlsInDraw(fit.Best.Theta, theta, Multipliers(draw)) : [];
        return [.. theta.ToArray(), .. controls];
    }

    private sealed record Goal(Constraints Constraints, Vector Start);
}
