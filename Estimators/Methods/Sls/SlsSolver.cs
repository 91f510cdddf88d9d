using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>Settles θ, and with it the bandwidth, the trimming and any optimal weights.</summary>
internal sealed class SlsSolver
{
    private const int MostTrimmingRounds = 4;

    private readonly IndexProblem _problem;
    private readonly Vector[] _starts;

    public SlsSolver(IndexProblem problem)
    {
        _problem = problem;
        _starts = SlsStarts.Of(problem);
    }

    public SlsSolution Solve()
    {
        double[] weights = _problem.Run.Weights ?? Columns.Constant(_problem.Run.Rows, 1);
        Vector[] starts = SteadierStart(weights) is { } steadier ? [steadier, .. _starts] : _starts;
        SlsSolution solution = Minimize(weights, starts);
        if (_problem.Settings.OptimalWeights)
            solution = Minimize(OptimalWeights(solution), [solution.Theta, .. _starts]);

        Require.That(
            double.IsFinite(solution.Value),
            "not_finite",
            $"The index is not finite, or the bandwidth is far too small for it. Check [[Start]], [[At]] and "
                + $"[[Bandwidth]]."
        );
        return solution;
    }

    private double[] OptimalWeights(SlsSolution first)
    {
        double[] index = _problem.Index.Values(first.Theta);
        LinkFunction link = new(index, _problem.Outcome.Values, first.Weights, _problem.Kernel, first.Bandwidth);
        return VarianceWeights.Of(_problem.Run, link, _problem.Index.Regressors);
    }

    // A search cannot carry the fixed regressor's weight through zero, where θ is infinite. With a strong regressor
    // fixed, it need not.
    private Vector? SteadierStart(double[] weights)
    {
        bool namesParameters =
            _problem.At is not null || _problem.Settings.Start.Count + _problem.Settings.Bounds.Count > 0;
        if (namesParameters || _problem.GivenBandwidth is not null || _problem.Index is not LinearIndex linear)
            return null;
        if (linear.Steadier(_starts[0]) is not { } other)
            return null;

        Vector[] starts = SlsStarts.Directions(_problem, other);
        SlsSample sample = SlsSample.Of(other, _problem.Outcome.Values, weights, weights);
        SlsSolution solution = Find(sample, weights, starts, other.Values(starts[0]));
        Vector start = linear.Normalize(other.Direction(solution.Theta));
        return double.IsFinite(start.Sum()) ? start : null;
    }

    // The rows that may serve as neighbours depend on the bandwidth, so with trimming the two are settled in turn.
    private SlsSolution Minimize(double[] weights, Vector[] starts)
    {
        if (_problem.Trimming is not { } trimming)
            return Minimize(weights, weights, weights, starts);

        double[] outer = weights.Times(trimming.Inside);
        Require.That(
            outer.Count(weight => weight > 0) > _problem.Unknowns,
            "too_few_rows",
            $"Too few rows are left after trimming. Lower [[TrimTails]]."
        );

        double[] first = _problem.Index.Values(starts[0]);
        double reference = Shares.Reference(first, _problem.Kernel) * first.StandardDeviation();
        double[] near = trimming.Near(_problem.GivenBandwidth ?? reference);
        for (int round = 1; ; round++)
        {
            SlsSolution solution = Minimize(weights, weights.Times(near), outer, starts);
            double[] next = trimming.Near(solution.Bandwidth);
            if (next.SequenceEqual(near) || round == MostTrimmingRounds)
                return solution;
            near = next;
            starts = solution.Thetas;
        }
    }

    private SlsSolution Minimize(double[] weights, double[] inner, double[] outer, Vector[] starts)
    {
        SlsSample sample = SlsSample.Of(_problem.Index, _problem.Outcome.Values, inner, outer);
        return Find(sample, weights, starts, _problem.Index.Values(_starts[0]));
    }

    private SlsSolution Find(SlsSample sample, double[] weights, Vector[] starts, double[] firstIndex)
    {
        if (_problem.IsBandwidthAutomatic)
            return new AutomaticSearch(_problem, weights).Find(sample, starts);

        SlsCriterion criterion = new(_problem.Run, sample, _problem.Kernel, _problem.GivenBandwidth);
        if (_problem.At is { } point && _problem.GivenBandwidth is not null)
            return SlsSolution.At(point, _problem.Run, criterion, weights);

        SlsSearch search = new(_problem, firstIndex);
        Minimum[] minima = search.Find(criterion, starts);
        return new(criterion, minima, weights, search.DoubtAt(minima[0].Theta));
    }
}
