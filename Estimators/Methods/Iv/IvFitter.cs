using GpuEstim.Engine.Neighbors;
using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Iv;

/// <summary>The comparators. Each is a quadratic criterion with its own weighting.</summary>
internal sealed class IvFitter
{
    private readonly Run _run;
    private readonly GpuEstim.Iv _settings;
    private readonly BoundModel _model;
    private readonly Constraints _constraints;

    public IvFitter(Run run, GpuEstim.Iv settings, Model model)
    {
        (_run, _settings) = (run, settings);
        (_model, _constraints) = settings.Bind(run, model, settings.Exact);
        _model.RequireSmooth("iv");
        if (settings.Method is not (IvMethod.Ols or IvMethod.Tsls))
            _model.CheckFormula(run);
    }

    public FitResult Fit()
    {
        Vector? at = _settings.PointOf(_model.Names);
        _model.RequireFinite(at ?? _model.Start, derivatives: at is null);
        Restriction[] restrictions = [.. _settings.Tests.Select(test => Restriction.Parse(test, _model.Names))];
        Grouping? clusters = Sandwich.Clusters(_run, _settings.Cluster);
        int n = _model.Rows,
            q = _model.MomentCount;
        FitResult result = new("iv");
        Vector? start = null;
        (string title, Weighting weighting, double factor) = _settings.Method switch
        {
            IvMethod.Ols => (
                _model.IsLinear ? "Ordinary least squares" : "Nonlinear least squares",
                new IdentityWeighting(q),
                2.0 / n
            ),
            IvMethod.Tsls => ("Two-stage least squares", Projection() ?? throw TooFewInstruments(), 2.0 / n),
            IvMethod.Dl => (
                "Dominguez-Lobato",
                new IndicatorWeighting(_run.Smoother(_settings.SmoothingOf(_model, Kernel.Gaussian)), q),
                2 / Math.Pow(n, 3)
            ),
            _ => (
                $"Optimal instruments by {(_settings.Method == IvMethod.Knn ? "nearest neighbours" : "kernel regression")}",
                (Weighting)Optimal(ref result, out start),
                1.0
            ),
        };

        QuadraticFit? fit =
            at is not null ? null
            : start is null ? QuadraticFit.Globally(_run, _model, weighting, _constraints)
            : QuadraticFit.From(_run, _model, weighting, _constraints, [start]);
        Minimum minimum = fit?.Best
            ?? new(
                at!,
                new QuadraticCriterion(_model, weighting, _run.Engine.Precision)
                    .Evaluate([new(at!, NeedsGradient: false)])[0]
                    .Value,
                Ending.Converged
            );
        Estimate estimate = new(_run, _model.Names, minimum, _constraints);
        if (
            fit is not null
            && new Symmetric(fit.Criterion.Curvature(new(estimate.Theta))) is var bread
            && estimate.IsRegular(bread)
        )
            estimate.Accept(Sandwich.Variance(bread, fit.Criterion.Scores(estimate.Theta), clusters), clusters);
        if (estimate.Covariance is not null)
            _model.WarnOfRareLevels(_run);
        if (start is not null && !estimate.Failed && minimum.Value > 1e-6 && _settings.Bounds.Count == 0)
            estimate.Fail(
                "The estimating equations have no root near the first estimate. Try other values with --start, or use sel."
            );

        result = estimate.Describe(
            result with
            {
                Title = title,
                Criterion = double.IsFinite(minimum.Value) ? factor * minimum.Value : null,
                RivalMinima = estimate.Rivals(fit?.Minima[1..] ?? [], factor),
                Tests = estimate.Covariance is null ? [] : [.. restrictions.Select(estimate.Wald)],
            },
            _settings,
            clusters
        );
        result = _model.Describe(result, estimate.Theta, clusters, _settings.Level);
        if (_settings.Method == IvMethod.Ols && result.Endogenous is [_, ..])
            _run.Note("Least squares ignores the instruments, and treats every regressor as exogenous.");
        return _run.Complete(
            _settings.Method == IvMethod.Ols && result.Endogenous is not null ? result with { Endogenous = [] } : result
        );
    }

    private InputException TooFewInstruments() =>
        new(
            $"Two-stage least squares needs at least as many instruments as the {_model.ParameterCount} parameters. "
                + $"Add instruments {(_model.Outcome is null ? "to --given" : "after the |, and repeat the controls there")}; or use smd, which can also exploit nonlinearity."
        );

    // Each instrument serves each moment. A regressor that the conditioning variables determine, such as I(x^2), is its own instrument.
    private ProjectionWeighting? Projection()
    {
        int q = _model.MomentCount;
        IEnumerable<double[]> exogenous = _model.Outcome is null
            ? []
            : _model.Jacobian(_model.Start).Where((_, k) => _model.Exogenous[k]);
        double[][] basis = new Basis([.. _model.Given.Instruments(), .. exogenous]).Vectors;
        double[] zero = new double[_model.Rows];
        return basis.Length * q < _model.ParameterCount
            ? null
            : new(
                [
                    .. basis.SelectMany(vector =>
                        Enumerable.Range(0, q * q).Select(slot => slot / q == slot % q ? vector : zero)
                    ),
                ],
                q,
                standardized: false
            );
    }

    private ProjectionWeighting Optimal(ref FitResult result, out Vector start)
    {
        if (
            _model.Given.Groups is null
            && _model.Given.Values.Length > 0
            && Grouping.Of(_model.Given.Values).Count is var cells
            && cells * _model.MomentCount < _model.ParameterCount
        )
            throw new InputException(
                $"The conditioning variables take only {cells} values, too few to identify {_model.ParameterCount} parameters. Add an instrument, and repeat the controls after the |."
            );
        QuadraticFit first =
            _model.IsLinear && _model.MomentCount == 1 && _settings.Exact.Count == 0 && Projection() is { } projection
                ? QuadraticFit.Globally(_run, _model, projection, _constraints)
                : Pilot.Fit(
                    _run,
                    _model,
                    _constraints,
                    _model.IsLinear ? [_model.Start] : Pilot.Candidates(_run, _model, _constraints)
                );
        Vector theta = start = first.Best.Theta;
        Matrix variance = Sandwich.Variance(
            new Symmetric(first.Criterion.Curvature(new(theta))),
            first.Criterion.Scores(theta),
            null
        );
        (OptimalInstruments instruments, SmoothingSummary summary) =
            _settings.Method == IvMethod.Knn ? ByNeighbors(theta, variance) : ByKernel(theta, variance);
        result = result with
        {
            Smoothing = summary,
            Route = _settings.Method == IvMethod.Knn ? "nearest neighbours" : null,
        };
        if (instruments.Unusable > 0)
        {
            _run.Warn(
                $"{Wording.Rows(instruments.Unusable)} had no neighbour or a singular local variance, and took the whole sample's. "
                    + "Use more --neighbors or a wider --bandwidth, or --scale rank."
            );
        }

        double[][] scores = Columns.RowDots(instruments.Fields, _model.Moments(theta));
        return new(
            Columns.Mix(
                new Symmetric(Columns.Cross(scores, scores)).InverseRoot().Transpose(),
                instruments.Fields,
                _model.MomentCount
            ),
            _model.MomentCount,
            standardized: true
        );
    }

    private (OptimalInstruments, SmoothingSummary) ByNeighbors(Vector theta, Matrix variance)
    {
        const int Candidates = 12;
        Scale scale = _settings.Scale ?? Scale.Rank;
        int most = Math.Max(_model.Rows / 2, 1),
            fewest = Math.Min(Math.Max(_model.MomentCount + 2, (int)Math.Pow(_model.Rows, 0.3)), most);
        NeighborSpace.CheckCount(_settings.Neighbors ?? 1, _model.Rows);
        using NearestRows nearest = NeighborSpace.Open(_run, _model.Given, scale);
        OptimalInstruments Build(double neighbors) =>
            new(_model, theta, columns => nearest.Find((int)neighbors).Sums(columns), keepExogenous: true);
        int chosen = _settings.Neighbors
            ?? (int)
                OptimalInstruments.Choose(
                    _run,
                    Enumerable
                        .Range(0, Candidates)
                        .Select(k => Math.Round(fewest * Math.Pow((double)most / fewest, k / (Candidates - 1.0)))),
                    variance,
                    Build
                );
        return (Build(chosen), new(_model.Given.Names) { Scale = scale, Neighbors = chosen });
    }

    private (OptimalInstruments, SmoothingSummary) ByKernel(Vector theta, Matrix variance)
    {
        KernelSpace smoothing = _settings.SmoothingOf(_model, Kernel.Biweight);
        smoothing = _settings.Bandwidth.Values is { } values
            ? smoothing.With(values, _model.Given)
            : OptimalInstruments.ChooseBandwidth(
                _run,
                BandwidthRule.Efficient(smoothing, _run.Host),
                _model,
                theta,
                variance,
                keepExogenous: true
            );
        Neighborhoods neighborhoods = new(smoothing, _run.Smoother(smoothing));
        neighborhoods.CheckCompany(_run, fitting: true);
        return (
            new(_model, theta, columns => neighborhoods.Smoother.Sums(columns, leaveOut: true), keepExogenous: true),
            neighborhoods.Summarize(withEffective: true)
        );
    }
}
