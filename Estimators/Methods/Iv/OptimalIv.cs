using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Iv;

/// <summary>
/// Newey's (1993) estimator: solves Σ_i D_i'V_i⁻¹g_i(θ) = 0, where D and V are means over the neighbours of row i
/// without it, at a first estimate.
/// </summary>
internal sealed class OptimalIv(Problem problem, GpuEstim.Iv settings)
{
    public const int CountsTried = 12;

    private Run Run => problem.Run;

    private BoundModel Model => problem.Model;

    public Comparator Comparator()
    {
        RequireEnoughValues();
        QuadraticFit first = FirstFit();
        Vector theta = first.Best.Theta;
        Matrix variance = Sandwich.OfFirstStep(first.Criterion, theta);

        bool byNeighbors = settings.Method == IvMethod.Knn;
        Smoothed smoothed = byNeighbors ? ByNeighbors(theta, variance) : ByKernel(theta, variance);
        WarnOfUnusableRows(smoothed);

        string source = byNeighbors ? "nearest neighbours" : "kernel regression";
        return new($"Optimal instruments by {source}", Standardized(smoothed.Instruments.Fields, theta), Factor: 1)
        {
            Start = theta,
            Smoothing = smoothed.Summary,
            Route = smoothed.Route,
        };
    }

    private void RequireEnoughValues()
    {
        if (Model.Given.Groups is not null || Model.Given.Values.Length == 0)
            return;

        int cells = Grouping.Of(Model.Given.Values).Count;
        Require.That(
            cells * Model.MomentCount >= Model.ParameterCount,
            "too_few_instruments",
            $"The conditioning variables take only {cells} values, too few to identify {Model.ParameterCount} "
                + $"parameters. Add an instrument, and repeat the controls after the |."
        );
    }

    private QuadraticFit FirstFit()
    {
        bool suitsTsls = Model.IsLinear && Model.MomentCount == 1 && settings.Exact.Count == 0;
        if (suitsTsls && LinearInstruments.Projection(problem) is { } projection)
            return QuadraticFit.Globally(Run, Model, projection, problem.Constraints);
        return Pilot.Fit(Run, Model, problem.Constraints, Pilot.StartsOf(Run, Model, problem.Constraints));
    }

    // Instruments whose equations have an identity variance, so that the criterion is free of units.
    private ProjectionWeighting Standardized(double[][] instruments, Vector theta)
    {
        double[][] scores = Columns.RowDots(instruments, Model.Moments(theta));
        Matrix root = new Symmetric(Columns.Cross(scores, scores)).InverseRoot();
        return new(
            Columns.Mix(root.Transpose(), instruments, Model.MomentCount),
            Model.MomentCount,
            standardized: true
        );
    }

    private Smoothed ByNeighbors(Vector theta, Matrix variance)
    {
        Scale scale = settings.Scale ?? Scale.Rank;
        NeighborSpace.CheckCount(settings.Neighbors ?? 1, Model.Rows);
        using NeighborSums nearest = NeighborSpace.Open(Run, Model.Given, scale, settings.DenseSums);
        OptimalInstruments With(double neighbors) =>
            new(Model, theta, columns => nearest.Sums((int)neighbors, columns), keepExogenous: true);

        int chosen = settings.Neighbors ?? (int)OptimalInstruments.Choose(Run, CandidateCounts(), variance, With);
        Run.Stage("estimating the instruments");
        OptimalInstruments instruments = With(chosen);
        return new(instruments, new(Model.Given.Names) { Scale = scale, Neighbors = chosen }, nearest.Route);
    }

    // Evenly spaced in the logarithm, from n^0.3 to half the rows.
    private double[] CandidateCounts()
    {
        int most = Math.Max(Model.Rows / 2, 1);
        int fewest = Math.Clamp((int)Math.Pow(Model.Rows, 0.3), Math.Min(Model.MomentCount + 2, most), most);
        double range = (double)most / fewest;
        return Columns.Of(CountsTried, k => Math.Round(fewest * Math.Pow(range, k / (CountsTried - 1.0))));
    }

    private Smoothed ByKernel(Vector theta, Matrix variance)
    {
        KernelSpace space = problem.Space(Kernel.Biweight);
        if (settings.Bandwidth.Values is { } values)
        {
            space = space.With(values, Model.Given);
        }
        else
        {
            KernelSpace byRule = BandwidthRule.Efficient(space, Run.Host);
            space = OptimalInstruments.ChooseBandwidth(Run, byRule, Model, theta, variance, keepExogenous: true);
        }

        Run.Stage("estimating the instruments");
        Neighborhoods neighborhoods = new(space, Run.Smoother(space));
        neighborhoods.CheckCompany(Run, fitting: true);
        double[][] SumOthers(double[][] columns) => neighborhoods.Smoother.Sums(columns, leaveOut: true);
        return new(new(Model, theta, SumOthers, keepExogenous: true), neighborhoods.Summarize(withEffective: true));
    }

    private void WarnOfUnusableRows(Smoothed smoothed)
    {
        int unusable = smoothed.Instruments.Unusable;
        if (unusable == 0)
            return;

        List<Phrase> remedies = [];
        if (settings.Method == IvMethod.Knn)
            remedies.Add($"more [[Neighbors]]");
        else
            remedies.Add($"a wider [[Bandwidth]]");
        if (smoothed.Summary.Scale != Scale.Rank)
            remedies.Add($"[[Scale = Scale.Rank]]");
        Run.Warn(
            "rows_without_instruments",
            $"{Wording.Rows(unusable)} had no neighbour or a singular local variance, and took the whole sample's. "
                + $"Use {Phrase.AnyOf(remedies)}."
        );
    }

    private sealed record Smoothed(OptimalInstruments Instruments, SmoothingSummary Summary, string? Route = null);
}
