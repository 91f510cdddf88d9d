using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>One fit by smooth minimum distance.</summary>
internal sealed class SmdFitter
{
    private const string WeakAdvice =
        " Identification may be weak: 'gpuestim weakiv' gives tests and confidence sets that remain valid.";

    private readonly Run _run;
    private readonly GpuEstim.Smd _settings;
    private readonly BoundModel _residual,
        _model;
    private readonly Constraints _constraints;
    private readonly Restriction[] _restrictions;
    private readonly Grouping? _clusters;
    private readonly KernelSpace _unit;
    private readonly SmdSteps _steps;
    private readonly Vector? _at;

    public SmdFitter(Run run, GpuEstim.Smd settings, Model model)
    {
        (_run, _settings) = (run, settings);
        (_residual, _constraints) = settings.Bind(run, model, settings.Exact);
        _at = settings.PointOf(_residual.Names);
        _residual.RequireFinite(_at ?? _residual.Start, derivatives: _at is null);
        _residual.CheckFormula(run);
        Estimator.Require(
            settings.Quantile is null || _residual is { MomentCount: 1, IsSmooth: true },
            "--quantile needs one moment, which is the residual itself. Write other quantile moments out, as in (y <= a + b*x) - 0.5."
        );
        _model = settings.Quantile is { } level ? new QuantileModel(_residual, level) : _residual;
        Estimator.Require(
            _model.IsSmooth || settings.Variance != Variance.Misspecified,
            "--se misspecified needs second derivatives, which moments that jump do not have. Use --se bootstrap."
        );
        _restrictions = [.. settings.Tests.Select(test => Restriction.Parse(test, _model.Names))];
        _clusters = Sandwich.Clusters(run, settings.Cluster);
        _unit = settings.SmoothingOf(_model, Kernel.Gaussian);
        _steps = new(run, settings, _residual, _model, _constraints, _unit);
    }

    public FitResult Fit()
    {
        KernelSpace? given = _settings.Bandwidth.Values is { } values ? _unit.With(values, _model.Given) : null;
        Neighborhoods neighborhoods = _steps.Open(
            given
                ?? (
                    _settings.Efficient
                        ? BandwidthRule.Efficient(_unit, _run.Host)
                        : BandwidthRule.Wide(_unit, _run.Host)
                )
        );
        FitResult result = new("smd")
        {
            Title =
                $"{(_settings.Efficient ? "Efficient smooth" : "Smooth")} minimum distance{(_settings.Quantile is { } level ? $", quantile {Wording.Number(level)}" : "")}",
        };
        if (_at is null)
            neighborhoods.CheckCompany(_run, fitting: true);
        result = _at is null
            ? Estimate(result, neighborhoods, given is not null)
            : Evaluate(result, neighborhoods, given is not null, _at);
        return _run.Complete(result with { Smoothing = neighborhoods.Summarize(withEffective: _at is null) });
    }

    // M is the engine's ½ g'Ωg times this.
    private double Factor(Neighborhoods neighborhoods) =>
        Math.Exp(neighborhoods.Smoothing.LogPeak) / (_model.Rows * (_model.Rows - 1.0));

    private FitResult Evaluate(FitResult result, Neighborhoods neighborhoods, bool bandwidthGiven, Vector theta)
    {
        KernelWeighting weighting = _steps.Weighting(
            neighborhoods,
            _steps.First(neighborhoods, bandwidthGiven, null)?.Best.Theta
        );
        double[][] g = _model.Moments(theta),
            weighted = weighting.ApplyFindingMass(g);
        neighborhoods.CheckCompany(_run, fitting: false);
        Estimate estimate = new(
            _run,
            _model.Names,
            new(theta, 0.5 * Columns.Project(g, weighted)[0], Ending.Converged),
            _constraints
        );
        return _residual.Describe(
            estimate.Describe(
                result with
                {
                    Criterion = Factor(neighborhoods) * estimate.Minimum.Value,
                },
                _settings,
                null
            ),
            theta,
            null,
            _settings.Level
        );
    }

    private FitResult Estimate(FitResult result, Neighborhoods neighborhoods, bool bandwidthGiven)
    {
        _residual.WarnOfRareLevels(_run);
        if (_settings.Quantile is { } level && _residual.Outcome is { } outcome)
            StepCheck.WarnOfTies(_run, outcome, level);
        if (_settings is { Efficient: true, Variance: Variance.Misspecified })
            _run.Warn(
                "These standard errors take the efficient weights as known, which under misspecification makes them somewhat too small. Leave out --efficient to avoid that."
            );
        (QuadraticFit fit, QuadraticFit? first) = _steps.Minimize(neighborhoods, bandwidthGiven, null);
        (Estimate estimate, Matrix bread) = WithVariance(fit, _run);
        double factor = Factor(neighborhoods);
        result = result with
        {
            Criterion = double.IsFinite(factor * fit.Best.Value) ? factor * fit.Best.Value : null,
            RivalMinima = _model.IsSmooth ? estimate.Rivals(fit.Minima[1..], factor) : [],
            RowColumns = [("effective_neighbors", neighborhoods.Effective)],
        };
        if (estimate.Covariance is not null)
            result = Infer(
                result,
                fit,
                estimate,
                bread,
                factor * _model.Rows,
                first is null ? null : restriction => _steps.UnderNull(neighborhoods, first, restriction)
            );
        result = _residual.Describe(
            estimate.Describe(
                result,
                _settings,
                _clusters,
                result.Coefficients.Count > 0 ? [.. result.Coefficients] : null
            ),
            estimate.Theta,
            _clusters,
            _settings.Level
        );

        double[] path =
            _settings.Path.Count > 0 || !_settings.WantsFigures || _unit.Values.Length == 0
                ? [.. _settings.Path]
                :
                [
                    .. Enumerable
                        .Range(-4, 9)
                        .Select(step =>
                            BandwidthRule.Round(neighborhoods.Smoothing.Bandwidths.Average() * Math.Pow(2, step / 2.0))
                        ),
                ];
        PathPoint[] points = [.. path.Order().Select(bandwidth => FollowPath(bandwidth, estimate.Theta))];
        Func<IReadOnlyList<Figure>> others = result.Figures;
        return result with
        {
            Path = _settings.Path.Count > 0 ? points : [],
            Figures = () => [.. PathFigures(points), .. others()],
        };
    }

    private (Estimate Estimate, Matrix Bread) WithVariance(QuadraticFit fit, IWarnings warnings)
    {
        _run.Stage("computing the variance");
        Estimate estimate = new(warnings, _model.Names, fit.Best, _constraints);
        bool misspecified = _settings.Variance == Variance.Misspecified;
        Matrix bread = misspecified
            ? fit.Criterion.Hessian(estimate.Theta)
            : fit.Criterion.Curvature(new(estimate.Theta));
        Symmetric factored = new(bread);
        if (!estimate.IsRegular(factored, WeakAdvice))
            return (estimate, bread);
        Matrix covariance = Sandwich.Variance(factored, fit.Criterion.Scores(estimate.Theta, misspecified), _clusters);
        if (_model.IsSmooth || StepCheck.SlopesHold(fit.Criterion, estimate.Theta, factored, covariance))
            estimate.Accept(covariance, _clusters);
        else
            estimate.Fail(
                "Around this point the moments change in a few large jumps or not at all, so it has no standard errors. The outcome may have ties, or too few rows may lie near the jump. Add noise to a discrete outcome, use a less extreme quantile, or try another --start."
            );
        return (estimate, bread);
    }

    private FitResult Infer(
        FitResult result,
        QuadraticFit fit,
        Estimate estimate,
        Matrix bread,
        double statisticFactor,
        Func<Restriction, (QuadraticFit, Minimum)?>? underNull
    )
    {
        CriterionTests tests = new(_run, estimate, fit.Minimizer, bread);
        (Restriction Restriction, Minimum? Minimum)[] restricted =
        [
            .. _restrictions.Select(restriction => (restriction, tests.Restrict(restriction))),
        ];
        (Restriction Restriction, Minimum Minimum)[] tested =
        [
            .. restricted.Where(pair => pair.Minimum is not null).Select(pair => (pair.Restriction, pair.Minimum!)),
        ];
        TestResult[] distances =
        [
            .. tested.Select(pair => tests.Test("dm", pair.Restriction, pair.Minimum, statisticFactor)),
        ];
        Func<int, Interval>? interval =
            _settings.Intervals == IntervalKind.Profile ? k => tests.Profile(k, _settings.Level) : null;

        if (
            _settings.Bootstrap is not null
            || _settings.Intervals == IntervalKind.Bootstrap
            || _settings.Variance == Variance.Bootstrap
        )
        {
            Resampling resampling = new(_run, _clusters, _settings.Bootstrap ?? PointEstimator.DefaultDraws);
            double[][] draws = new SmdBootstrap(_run, fit, _constraints, resampling).Draw(
                underNull is null ? tested : []
            );
            result = result with { Draws = resampling.Draws, FailedDraws = resampling.Failed };
            if (2 * resampling.Failed > resampling.Draws)
            {
                estimate.Fail(
                    "Most bootstrap draws had no minimum, so the large-sample intervals and p-values are shown instead."
                        + WeakAdvice
                );
                result = result with
                {
                    Intervals = interval is null ? IntervalKind.Wald : IntervalKind.Profile,
                    Variance = Variance.Robust,
                };
            }
            else
            {
                int p = _model.ParameterCount;
                distances =
                [
                    .. distances.Select(
                        (test, t) =>
                            underNull is null
                                ? test.Bootstrapped(
                                    tests.Distance(tested[t].Minimum),
                                    Array.ConvertAll(draws, draw => draw[p + t])
                                )
                                : BootstrapUnderNull(
                                    test,
                                    tested[t].Restriction,
                                    underNull(tested[t].Restriction),
                                    resampling.Draws
                                )
                    ),
                ];
                if (_settings.Variance == Variance.Bootstrap)
                    estimate.Accept(Resampling.Covariance(draws, p), _clusters);
                if (_settings.Intervals is null or IntervalKind.Bootstrap)
                    (interval, result) = (
                        k =>
                            Resampling.SymmetricInterval(
                                estimate.Theta[k],
                                draws.Select(draw => draw[k]),
                                _settings.Level
                            ),
                        result with
                        {
                            Intervals = IntervalKind.Bootstrap,
                        }
                    );
            }
        }

        return result with
        {
            Coefficients = estimate.Coefficients(_settings.Level, interval),
            Tests =
            [
                .. _restrictions.SelectMany(restriction =>
                    distances
                        .Where((_, t) => ReferenceEquals(tested[t].Restriction, restriction))
                        .Append(estimate.Wald(restriction))
                ),
            ],
        };
    }

    // Weights W from unrestricted residuals favour the rows that the estimate happens to fit, and the test then rejects twice as often as it should.
    private TestResult BootstrapUnderNull(
        TestResult test,
        Restriction restriction,
        (QuadraticFit Fit, Minimum Restricted)? reweighted,
        int count
    )
    {
        double[][] draws = reweighted is var (fit, restricted)
            ? new SmdBootstrap(_run, fit, _constraints, new(_run, _clusters, count)).Draw([(restriction, restricted)])
            : [];
        if (2 * draws.Length >= count)
            return test.Bootstrapped(
                2 * (reweighted!.Value.Restricted.Value - reweighted.Value.Fit.Best.Value),
                Array.ConvertAll(draws, draw => draw[^1])
            );
        _run.Warn($"The bootstrap failed under '{restriction.Text}', so that test has its large-sample p-value.");
        return test;
    }

    private PathPoint FollowPath(double bandwidth, Vector start)
    {
        Estimate estimate = WithVariance(
            _steps.Minimize(_steps.Open(_unit.With([bandwidth], _model.Given)), bandwidthGiven: true, start).Fit,
            IWarnings.Ignored
        ).Estimate;
        if (estimate.Failed && _settings.Path.Count > 0)
            _run.Warn($"At bandwidth {Wording.Number(bandwidth)} of the path, the criterion has no minimum.");
        return new(bandwidth, !estimate.Failed, estimate.Coefficients(_settings.Level));
    }

    private Figure[] PathFigures(PathPoint[] path)
    {
        PathPoint[] points = [.. path.Where(point => point.Converged)];
        double[] x = [.. points.Select(point => point.Bandwidth)];
        double[] Along(int k, Func<Coefficient, double> part) =>
            [.. points.Select(point => part(point.Coefficients[k]))];
        return
        [
            .. Figure
                .Featured(_model)
                .Where(_ => points.Length > 0)
                .Select(k => new Figure(
                    $"Bandwidth path of {_model.Names[k]}",
                    "bandwidth",
                    _model.Names[k],
                    [
                        new(
                            Mark.Band,
                            $"{Wording.Number(100 * _settings.Level)}% interval",
                            x,
                            Along(k, c => c.Interval!.Value.Low),
                            Along(k, c => c.Interval!.Value.High)
                        ),
                        new(Mark.Line, "estimate", x, Along(k, c => c.Estimate)),
                    ]
                )),
        ];
    }
}
