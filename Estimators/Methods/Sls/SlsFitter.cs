using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>One fit of a single-index model, from the search to the link.</summary>
internal static class SlsFitter
{
    public static IndexFit Fit(Run run, GpuEstim.Sls settings, Model model)
    {
        IndexProblem problem = new(run, settings, model);
        run.Expect(new() { Parameters = problem.Index.Names.Length });
        SlsSolution solution = new SlsSolver(problem).Solve();
        LinkFunction link = LinkOf(problem, solution);
        Estimate estimate = EstimateOf(problem, solution);

        IndexFit result = Describe(problem, solution, link);
        SlsChecks.OfBandwidth(problem, solution);
        if (problem.At is not null)
            return run.Complete(estimate.Describe(result, settings));

        result = result with { RivalMinima = estimate.Rivals(solution.Minima[1..], factor: 1) };
        result = new SlsInference(problem, solution).AddTo(result, estimate);
        result = WithLink(result, problem, solution, link);
        return run.Complete(estimate.Describe(result, settings));
    }

    private static LinkFunction LinkOf(IndexProblem problem, SlsSolution solution)
    {
        SlsSample sample = solution.Criterion.Sample;
        double[] index = problem.Index.Values(solution.Theta);
        return new(index, problem.Outcome.Values, sample.Widen(sample.Inner), problem.Kernel, solution.Bandwidth);
    }

    private static Estimate EstimateOf(IndexProblem problem, SlsSolution solution)
    {
        Minimum minimum = solution.Minima[0] with { Theta = solution.Theta };
        Constraints bounds = problem.At is null ? problem.Box : Constraints.None(solution.Theta.Count);
        return new(problem.Run, problem.Index.Names, minimum, bounds, problem.Dependence);
    }

    private static IndexFit Describe(IndexProblem problem, SlsSolution solution, LinkFunction link)
    {
        bool isWeighted = problem.Settings.OptimalWeights || problem.Settings.Weights is not null;
        return new()
        {
            Title = isWeighted ? "Weighted semiparametric least squares" : "Semiparametric least squares",
            Criterion = solution.Value,
            Normalized = (problem.Index as LinearIndex)?.Normalized,
            Predictor = new(problem.Index, solution.Theta, link, problem.Settings),
            Smoothing = link.Space.Summarize(null, problem.Trimming?.Trimmed ?? 0),
            RowColumns = [("index", link.Index)],
        };
    }

    private static IndexFit WithLink(IndexFit result, IndexProblem problem, SlsSolution solution, LinkFunction link)
    {
        double[] y = link.Outcome;
        double[] fitted = link.LeaveOut(problem.Run);
        double[] residuals = Columns.Combine(y, [fitted], [-1]);
        double[] effective = problem.Run.With(link.Space, smoother =>
            new Neighborhoods(link.Space, smoother).Effective
        );

        List<(string, double[])> columns =
        [
            ("index", link.Index),
            ("fitted", fitted),
            ("residual", residuals),
            ("effective_neighbors", effective),
        ];
        if (problem.Settings.OptimalWeights)
            columns.Add(("weight", solution.Weights));

        // The band follows the first column of clusters, or the periods.
        Grouping? clusters = problem.Dependence.Groupings is [var first, ..] ? first : null;
        double level = problem.Settings.Level;
        string name = problem.Outcome.Name;
        CurvePoint[] curve = Curve.Smooth(
            link.Index,
            y,
            link.Weights,
            residuals,
            link.Kernel,
            link.Bandwidth,
            clusters,
            level
        );
        return result with
        {
            Smoothing = link.Space.Summarize(effective, problem.Trimming?.Trimmed ?? 0),
            Link = curve,
            RowColumns = columns,
            Figures = () => [new("Link function", "index", name, Figure.Scatter(link.Index, y, curve, "link", level))],
        };
    }
}
