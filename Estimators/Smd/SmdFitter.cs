namespace GpuEstim.Estimators;

/// <summary>One fit by smooth minimum distance.</summary>
internal sealed class SmdFitter
{
    private const string WeakAdvice = " Identification may be weak: 'gpuestim weakiv' gives tests and confidence sets that remain valid.";

    private readonly Run _run;
    private readonly Smd _settings;
    private readonly BoundModel _residual, _model;
    private readonly Constraints _constraints;
    private readonly Restriction[] _restrictions;
    private readonly Grouping? _clusters;
    private readonly Smoothing _unit;
    private readonly Vector? _at;

    public SmdFitter(Run run, Smd settings, Model model)
    {
        (_run, _settings) = (run, settings);
        (_residual, _constraints) = settings.Bind(run, model, settings.Exact);
        _at = settings.PointOf(_residual.Names);
        _residual.RequireFinite(_at ?? _residual.Start, derivatives: _at is null);
        _residual.CheckFormula(run);
        Estimator.Require(settings.Quantile is null || _residual is { MomentCount: 1, IsSmooth: true }, "--quantile needs one moment, which is the residual itself. Write other quantile moments out, as in (y <= a + b*x) - 0.5.");
        _model = settings.Quantile is { } level ? new QuantileModel(_residual, level) : _residual;
        Estimator.Require(_model.IsSmooth || settings.Variance != Variance.Misspecified, "--se misspecified needs second derivatives, which moments that jump do not have. Use --se bootstrap.");
        _restrictions = [.. settings.Tests.Select(test => Restriction.Parse(test, _model.Names))];
        _clusters = Sandwich.Clusters(run, settings.Cluster);
        _unit = settings.SmoothingOf(_model, Kernel.Gaussian);
    }

    public FitResult Fit()
    {
        Smoothing? given = _settings.Bandwidth.Values is { } values ? _unit.With(values, _model.Given) : null;
        Neighborhoods neighborhoods = Open(given ?? (_settings.Efficient ? BandwidthRule.Efficient(_unit, _run.Host) : BandwidthRule.Wide(_unit, _run.Host)));
        FitResult result = new("smd")
        {
            Title = $"{(_settings.Efficient ? "Efficient smooth" : "Smooth")} minimum distance{(_settings.Quantile is { } level ? $", quantile {Wording.Number(level)}" : "")}",
        };
        if (_at is null)
            neighborhoods.CheckCompany(_run, fitting: true);
        result = _at is null ? Estimate(result, neighborhoods, given is not null) : Evaluate(result, neighborhoods, given is not null, _at);
        return _run.Complete(result with { Smoothing = neighborhoods.Summarize(withEffective: _at is null) });
    }

    // M is the engine's ½ g'Ωg times this.
    private double Factor(Neighborhoods neighborhoods) => Math.Exp(neighborhoods.Smoothing.LogPeak) / (_model.Rows * (_model.Rows - 1.0));

    private Neighborhoods Open(Smoothing smoothing) => new(smoothing, _run.Smoother(smoothing));

    private FitResult Evaluate(FitResult result, Neighborhoods neighborhoods, bool bandwidthGiven, Vector theta)
    {
        KernelWeighting weighting = WeightingOf(neighborhoods, bandwidthGiven, null, out _);
        double[][] g = _model.Moments(theta), weighted = weighting.ApplyFindingMass(g);
        neighborhoods.CheckCompany(_run, fitting: false);
        Estimate estimate = new(_run, _model.Names, new(theta, 0.5 * Columns.Project(g, weighted)[0], Ending.Converged), _constraints);
        return _residual.Describe(estimate.Describe(result with { Criterion = Factor(neighborhoods) * estimate.Minimum.Value }, _settings, null), theta, null, _settings.Level);
    }

    private FitResult Estimate(FitResult result, Neighborhoods neighborhoods, bool bandwidthGiven)
    {
        QuadraticFit fit = Minimize(neighborhoods, bandwidthGiven, null);
        (Estimate estimate, Matrix bread) = WithVariance(fit, _run);
        double factor = Factor(neighborhoods);
        result = result with
        {
            Criterion = double.IsFinite(factor * fit.Best.Value) ? factor * fit.Best.Value : null,
            RivalMinima = _model.IsSmooth ? estimate.Rivals(fit.Minima[1..], factor) : [],
            RowColumns = [("effective_neighbors", neighborhoods.Effective)],
        };
        if (estimate.Covariance is not null)
            result = Infer(result, fit, estimate, bread, factor * _model.Rows);
        result = _residual.Describe(estimate.Describe(result, _settings, _clusters, result.Coefficients.Count > 0 ? [.. result.Coefficients] : null), estimate.Theta, _clusters, _settings.Level);

        double[] path = _settings.Path.Count > 0 || !_settings.WantsFigures || _unit.Values.Length == 0 ? [.. _settings.Path]
            : [.. Enumerable.Range(-4, 9).Select(step => BandwidthRule.Round(neighborhoods.Smoothing.Bandwidths.Average() * Math.Pow(2, step / 2.0)))];
        PathPoint[] points = [.. path.Order().Select(bandwidth => FollowPath(bandwidth, estimate.Theta))];
        return result with { Path = _settings.Path.Count > 0 ? points : [], Figures = () => PathFigures(points) };
    }

    private QuadraticFit Minimize(Neighborhoods neighborhoods, bool bandwidthGiven, Vector? start)
    {
        KernelWeighting weighting = WeightingOf(neighborhoods, bandwidthGiven, start, out Vector? first);
        return Search(weighting, first ?? start);
    }

    private QuadraticFit Search(KernelWeighting weighting, Vector? start)
    {
        _run.Stage("searching");
        if (start is not null)
            return QuadraticFit.From(_run, _model, weighting, _constraints, [start]);
        if (_settings.Quantile is null)
            return QuadraticFit.Globally(_run, _model, weighting, _constraints);

        // A quantile starts from the mean, and from the user's own values if there are any.
        Vector[] starts = _residual.IsLinear ? [Pilot.Fit(_run, _residual, _constraints, [_residual.Start]).Best.Theta, _residual.Start] : Pilot.Candidates(_run, _residual, _constraints);
        return QuadraticFit.From(_run, _model, weighting, _constraints, starts);
    }

    /// <summary>The identity, or for the efficient form W_i^−½ with W_i = n⁻¹Σ_j K_ij g_j g_j' at a first estimate.</summary>
    private KernelWeighting WeightingOf(Neighborhoods neighborhoods, bool bandwidthGiven, Vector? start, out Vector? first)
    {
        (int q, first) = (_model.MomentCount, null);
        if (!_settings.Efficient)
            return new(neighborhoods, q);
        double[][] squares;
        if (_settings.Quantile is { } level)
        {
            squares = [Columns.Constant(_model.Rows, level * (1 - level))];
        }
        else
        {
            first = Search(new(bandwidthGiven ? neighborhoods : Open(BandwidthRule.Wide(_unit, _run.Host)), q), start).Best.Theta;
            squares = RowMatrices.Outer(_model.Moments(first));
        }

        Smoothing smoothing = _settings.WeightBandwidth is null ? neighborhoods.Smoothing
            : _settings.WeightBandwidth.Values is { } values ? _unit.With(values, _model.Given) : BandwidthRule.Efficient(_unit, _run.Host);
        double[][] sums = _settings.WeightBandwidth is null ? neighborhoods.Smoother.Sums(squares) : _run.With(smoothing, smoother => smoother.Sums(squares));
        RowMatrices roots = new RowMatrices(Array.ConvertAll(sums, sum => sum.Times(Math.Exp(smoothing.LogPeak) / _model.Rows))).InverseRoot();
        if (roots.Singular.Count(flag => flag) is > 0 and int singular)
            _run.Warn($"The local variance is singular around {Wording.Rows(singular)}, which keep the identity as their weight. Widen --weight-bandwidth.");
        return new(neighborhoods, q, roots);
    }

    private (Estimate Estimate, Matrix Bread) WithVariance(QuadraticFit fit, IWarnings warnings)
    {
        _run.Stage("computing the variance");
        Estimate estimate = new(warnings, _model.Names, fit.Best, _constraints);
        bool misspecified = _settings.Variance == Variance.Misspecified;
        Matrix bread = misspecified ? fit.Criterion.Hessian(estimate.Theta) : fit.Criterion.Curvature(new(estimate.Theta));
        Symmetric factored = new(bread);
        if (estimate.IsRegular(factored, WeakAdvice))
            estimate.Accept(Sandwich.Variance(factored, fit.Criterion.Scores(estimate.Theta, misspecified), _clusters));
        return (estimate, bread);
    }

    private FitResult Infer(FitResult result, QuadraticFit fit, Estimate estimate, Matrix bread, double statisticFactor)
    {
        CriterionTests tests = new(_run, estimate, fit.Minimizer, bread);
        (Restriction Restriction, Minimum? Minimum)[] restricted = [.. _restrictions.Select(restriction => (restriction, tests.Restrict(restriction)))];
        (Restriction Restriction, Minimum Minimum)[] tested = [.. restricted.Where(pair => pair.Minimum is not null).Select(pair => (pair.Restriction, pair.Minimum!))];
        TestResult[] distances = [.. tested.Select(pair => tests.Test("dm", pair.Restriction, pair.Minimum, statisticFactor))];
        Func<int, Interval>? interval = _settings.Intervals == IntervalKind.Profile ? k => tests.Profile(k, _settings.Level) : null;

        if (_settings.Bootstrap is not null || _settings.Intervals == IntervalKind.Bootstrap || _settings.Variance == Variance.Bootstrap)
        {
            Resampling resampling = new(_run, _clusters, _settings.Bootstrap ?? PointEstimator.DefaultDraws);
            double[][] draws = new SmdBootstrap(_run, fit, _constraints, resampling).Draw(tested);
            result = result with { Draws = resampling.Draws, FailedDraws = resampling.Failed };
            if (2 * resampling.Failed > resampling.Draws)
            {
                estimate.Fail("Most bootstrap draws had no minimum, so the large-sample intervals and p-values are shown instead." + WeakAdvice);
                result = result with { Intervals = interval is null ? IntervalKind.Wald : IntervalKind.Profile, Variance = Variance.Robust };
            }
            else
            {
                int p = _model.ParameterCount;
                distances = [.. distances.Select((test, t) => test.Bootstrapped(tests.Distance(tested[t].Minimum), Array.ConvertAll(draws, draw => draw[p + t])))];
                if (_settings.Variance == Variance.Bootstrap)
                    estimate.Accept(Resampling.Covariance(draws, p));
                if (_settings.Intervals is null or IntervalKind.Bootstrap)
                    (interval, result) = (k => Resampling.SymmetricInterval(estimate.Theta[k], draws.Select(draw => draw[k]), _settings.Level), result with { Intervals = IntervalKind.Bootstrap });
            }
        }

        return result with
        {
            Coefficients = estimate.Coefficients(_settings.Level, interval),
            Tests = [.. _restrictions.SelectMany(restriction => distances.Where((_, t) => ReferenceEquals(tested[t].Restriction, restriction)).Append(estimate.Wald(restriction)))],
        };
    }

    private PathPoint FollowPath(double bandwidth, Vector start)
    {
        Estimate estimate = WithVariance(Minimize(Open(_unit.With([bandwidth], _model.Given)), bandwidthGiven: true, start), IWarnings.Ignored).Estimate;
        if (estimate.Failed && _settings.Path.Count > 0)
            _run.Warn($"At bandwidth {Wording.Number(bandwidth)} of the path, the criterion has no minimum.");
        return new(bandwidth, !estimate.Failed, estimate.Coefficients(_settings.Level));
    }

    private Figure[] PathFigures(PathPoint[] path)
    {
        PathPoint[] points = [.. path.Where(point => point.Converged)];
        double[] x = [.. points.Select(point => point.Bandwidth)];
        double[] Along(int k, Func<Coefficient, double> part) => [.. points.Select(point => part(point.Coefficients[k]))];
        return [.. Figure.Featured(_model).Where(_ => points.Length > 0).Select(k => new Figure($"Bandwidth path of {_model.Names[k]}", "bandwidth", _model.Names[k],
        [
            new(Mark.Band, $"{Wording.Number(100 * _settings.Level)}% interval", x, Along(k, c => c.Interval!.Value.Low), Along(k, c => c.Interval!.Value.High)),
            new(Mark.Line, "estimate", x, Along(k, c => c.Estimate)),
        ]))];
    }
}
