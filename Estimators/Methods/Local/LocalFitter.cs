using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>One fit of the local family, from the choice of bandwidth to the tests.</summary>
internal sealed class LocalFitter
{
    private const double FewEffectiveNeighbors = 15,
        SparseNeighbors = 5,
        LeastContinuation = 1e-12,
        Inflation = 3,
        Explosion = 10;

    private readonly Run _run;
    private readonly LocalEstimator _settings;
    private readonly BoundModel _model;
    private readonly Constraints _constraints;
    private readonly Restriction[] _restrictions;
    private readonly Grouping? _clusters;
    private readonly Vector? _at;
    private readonly Lazy<Vector[]> _starts;
    private readonly LocalProblems _problems;
    private readonly Discrepancy _discrepancy;
    private readonly LocalCriterion _local;
    private readonly LocalForm _form;
    private readonly bool _centred;

    public LocalFitter(Run run, LocalEstimator settings, Model model, double gamma, LocalForm form, bool centred)
    {
        (_run, _settings, _form, _centred) = (run, settings, form, centred);
        (_model, _constraints) = settings.Bind(run, model, settings.Exact);
        _model.RequireSmooth("this method");
        _at = settings.PointOf(_model.Names);
        _model.Start = _at is not null && !_model.IsLinear && form != LocalForm.Gmm ? _at : _model.Start;
        _model.RequireFinite(_at ?? _model.Start, derivatives: _at is null);
        _model.CheckFormula(run);
        _restrictions = [.. settings.Tests.Select(test => Restriction.Parse(test, _model.Names))];
        _clusters = Sandwich.Clusters(run, settings.Cluster);
        _starts = new(FindStarts);

        KernelSpace smoothing = ChooseSmoothing();
        _problems = new(new(smoothing, run.Smoother(smoothing), settings.Trim), gamma);
        _discrepancy = new(gamma, form == LocalForm.Md, _model.Rows);
        _local = new(_model, _problems, _discrepancy, run.Engine.Precision);
    }

    private Neighborhoods Neighborhoods => _problems.Neighborhoods;

    public LocalFit Fit(LocalFit result)
    {
        if (_at is null)
            Neighborhoods.CheckCompany(_run, fitting: true);
        ICriterion criterion = _form == LocalForm.Gmm ? GmmCriterion() : _local;
        Minimizer minimizer = new(_run, criterion);
        Minimum[] minima = _at is null
            ? Minimize(minimizer)
            : [new(_at, minimizer.Evaluate([new(_at, NeedsGradient: false)])[0].Value, Ending.Converged)];
        Estimate estimate = new(_run, _model.Names, minima[0], _constraints);
        Estimator.Require(
            double.IsFinite(estimate.Minimum.Value),
            $"The moments are too large to square at {_model.Describe(estimate.Theta)}. Choose other values, or rescale the data."
        );
        result = DescribeSolution(
            result with
            {
                Criterion = estimate.Minimum.Value,
                RivalMinima = estimate.Rivals(minima[1..], 1),
            },
            estimate
        );
        if (_at is not null)
            Neighborhoods.CheckCompany(_run, fitting: false);
        result = _at is null ? Infer(result, estimate, minimizer) : estimate.Describe(result, _settings, null);
        return _run.Complete(_model.Describe(result, estimate.Theta, _clusters, _settings.Level));
    }

    private KernelSpace ChooseSmoothing()
    {
        KernelSpace smoothing = _settings.SmoothingOf(_model, Kernel.Biweight);
        if (_settings.Bandwidth.Values is { } values)
            return smoothing.With(values, _model.Given);
        _run.Stage("choosing the bandwidth");
        smoothing = BandwidthRule.Efficient(smoothing, _run.Host);
        if (_settings.Bandwidth == Bandwidth.Auto)
            return smoothing;
        QuadraticFit first = Pilot.Fit(_run, _model, _constraints, _starts.Value);
        Vector theta = first.Best.Theta;
        Matrix variance = Sandwich.Variance(
            new Symmetric(first.Criterion.Curvature(new(theta))),
            first.Criterion.Scores(theta),
            null
        );
        return OptimalInstruments.ChooseBandwidth(_run, smoothing, _model, theta, variance, keepExogenous: false);
    }

    private Vector[] FindStarts()
    {
        _run.Stage("finding a start");
        return !_model.IsLinear
            ? Pilot.Candidates(_run, _model, _constraints, plausibleOnly: true)
            :
            [
                .. Pilot.Fit(_run, _model, _constraints, [_model.Start]).Minima.Select(minimum => minimum.Theta),
                .. _settings.Start.Count > 0 ? new[] { _model.Start } : [],
            ];
    }

    private QuadraticCriterion GmmCriterion()
    {
        int q = _model.MomentCount;
        Minimum first = QuadraticFit
            .From(
                _run,
                _model,
                new LocalMeanWeighting(Neighborhoods, q, null),
                _constraints,
                _model.IsLinear ? [_model.Start] : _starts.Value
            )
            .Best;
        if (!first.Converged)
            _run.Warn("The first step of GMM did not converge, so its weights may be poor.");
        double[][] g = _model.Moments(first.Theta),
            means = Neighborhoods.Means([.. g, .. RowMatrices.Outer(g)]);
        double[][] variances = _centred
            ? [.. RowMatrices.Outer(means[..q]).Select((square, c) => means[q + c].Add(-1, square))]
            : means[q..];
        return new(
            _model,
            new LocalMeanWeighting(Neighborhoods, q, new RowMatrices(variances).Inverse()),
            _run.Engine.Precision
        );
    }

    // A small job follows every start. A large one ranks them by the cheap member of the family, and stops at the first that converges.
    private Minimum[] Minimize(Minimizer minimizer)
    {
        Vector[] starts = _form == LocalForm.Gmm && _model.IsLinear ? [_model.Start] : _starts.Value;
        bool large = _model.Rows > Starts.PilotRows;
        if (large && starts.Length > 1)
        {
            Minimizer screen = new(
                _run,
                new LocalCriterion(_model, new(Neighborhoods, 1), new(1, false, _model.Rows), _run.Engine.Precision)
            );
            starts =
            [
                .. starts
                    .Zip(screen.Evaluate([.. starts.Select(start => new Trial(start, NeedsGradient: false))]))
                    .OrderBy(pair => pair.Second.Value)
                    .Select(pair => pair.First),
            ];
        }

        _run.Stage("searching");
        List<Minimum> found = [];
        foreach (Vector start in starts.TakeWhile(_ => !large || !found.Exists(minimum => minimum.Converged)))
            found.Add(minimizer.From(start, _constraints));

        // A likelihood can be lowered by making a few rows' moments explode, so such minima rank last.
        Minimum[] minima = Starts.Distinct(found) is [_, ..] distinct
            ? distinct
            : [found.MinBy(minimum => minimum.Value)!];
        double Size(Minimum minimum) => Columns.RootMeanSquare(_model.Moments(minimum.Theta));
        return minima.Length == 1
            ? minima
            : [.. minima.OrderBy(minimum => Size(minimum) > Explosion * minima.Min(Size))];
    }

    private LocalFit DescribeSolution(LocalFit result, Estimate estimate)
    {
        LocalSolution solution = _local.Solution(estimate.Theta);
        double[] kept = Neighborhoods.Kept;
        double[] continued = Columns.Of(_model.Rows, i =>
            kept[i] > 0 && (solution.Continued[i] > LeastContinuation || _discrepancy.IsBeyond(solution.Value[i]))
                ? 1
                : 0
        );
        int continuedRows = (int)continued.Sum(),
            unsolved = (int)kept.Dot(solution.Unsolved);
        const string Remedy = "Widen --bandwidth, use --scale rank, or leave sparse rows out with --trim.";

        // Far tails of a kernel often touch the continuation to no effect, so the warning goes by its share of the criterion.
        double effect = kept.Dot(
            Columns.Of(_model.Rows, i =>
                _discrepancy.IsBeyond(solution.Value[i])
                    ? solution.Value[i]
                    : Math.Min(solution.Continued[i], solution.Value[i])
            )
        );
        if (effect > 0.01 * kept.Dot(solution.Value) && continuedRows > 0)
            _run.Warn(
                $"Around {Wording.Rows(continuedRows)} the neighbours can hardly or never meet the moment, so the criterion there is its polynomial continuation. {Remedy}"
            );
        if (unsolved > 0)
            _run.Warn($"The local problem was not solved to full accuracy for {Wording.Rows(unsolved)}. {Remedy}");

        SmoothingSummary summary = Neighborhoods.Summarize(withEffective: _at is null);
        if (summary.MedianEffectiveNeighbors < FewEffectiveNeighbors)
            _run.Warn(
                $"The median row has only {summary.MedianEffectiveNeighbors.Value.ToString("F1", System.Globalization.CultureInfo.InvariantCulture)} effective neighbours, so the standard errors may be too small. Widen --bandwidth."
            );
        else if (
            summary.LeastEffectiveNeighbors < SparseNeighbors
            && Enumerable.Range(0, _model.Rows).Count(i => kept[i] > 0 && Neighborhoods.Effective[i] < SparseNeighbors)
                is > 0
                    and int sparse
        )
            _run.Warn(
                $"There are fewer than {SparseNeighbors} effective neighbours around {Wording.Rows(sparse)}. Even one such row can distort every estimate, standard error and test. {Remedy}"
            );
        return result with
        {
            Gamma = _form == LocalForm.Gmm ? null : _problems.Divergence.Gamma,
            Form = _form,
            Smoothing = summary,
            ContinuedRows = continuedRows,
            Probabilities = _problems.Probabilities(solution.Lambda, _model.Moments(estimate.Theta)),
            RowColumns =
            [
                .. _at is null ? new[] { ("effective_neighbors", Neighborhoods.Effective) } : [],
                .. solution.Lambda.Select(
                    (lambda, a) => (solution.Lambda.Length == 1 ? "lambda" : $"lambda{a + 1}", lambda)
                ),
                .. _settings.Trim is null ? [] : new[] { ("kept", kept) },
            ],
        };
    }

    private void WarnOfInflation(Vector theta)
    {
        if (_form == LocalForm.Gmm)
            return;
        (double[][] final, double[][] first) = (_model.Moments(theta), _model.Moments(_starts.Value[0]));
        double ratio = Columns
            .Of(final.Length, a => Columns.RootMeanSquare(final[a]) / Columns.RootMeanSquare(first[a]))
            .Min();
        if (ratio is > Inflation and < double.PositiveInfinity)
        {
            _run.Warn(
                $"The moments are {Wording.Number(Math.Round(ratio, 1))} times as large here as at a consistent first estimate. Inflating them lowers a likelihood where a parameter is poorly identified, "
                    + "so do not rely on this fit. Narrow --bandwidth, match factors with --exact, or compare with smd."
            );
        }
    }

    private static Matrix Hessian(Minimizer minimizer, Vector theta) =>
        minimizer.Criterion is QuadraticCriterion gmm ? gmm.Hessian(theta) : minimizer.Curvature(new(theta));

    private LocalFit Infer(LocalFit result, Estimate estimate, Minimizer minimizer)
    {
        _run.Stage("computing the variance");
        _model.WarnOfRareLevels(_run);
        WarnOfInflation(estimate.Theta);
        Matrix hessian = Hessian(minimizer, estimate.Theta);
        LocalInformation information = new(_model, Neighborhoods, estimate.Theta);
        if (
            Enumerable
                .Range(0, _model.Rows)
                .Count(i => information.InverseVariances.Singular[i] && Neighborhoods.Kept[i] > 0)
            is > 0
                and int singular
        )
            _run.Warn(
                $"The local variance of the moments is singular around {Wording.Rows(singular)}. Widen --bandwidth, use --scale rank or --trim, or drop a moment that repeats another."
            );
        Symmetric bread = new(hessian),
            expected = new(information.Matrix);
        if (
            estimate.IsRegular(
                expected.IsSingular ? expected : bread,
                _model.Endogenous() is [_, ..] ? " If the instruments are weak, use 'gpuestim weakiv'." : ""
            )
        )
            estimate.Accept(information.Covariance(_settings.Variance, bread, _clusters), _clusters);
        if (estimate.Covariance is null)
            return estimate.Describe(result, _settings, _clusters);

        CriterionTests tests = new(
            _run,
            estimate,
            minimizer,
            hessian,
            efficient: _settings.Variance is Variance.Information or Variance.Hessian
        );
        List<TestResult> outcomes =
        [
            .. _restrictions.SelectMany(restriction =>
                tests.Restrict(restriction) is { } restricted
                    ?
                    [
                        tests.Test("lr", restriction, restricted),
                        estimate.Wald(restriction),
                        Score(restriction, restricted.Theta, minimizer),
                    ]
                    : new[] { estimate.Wald(restriction) }
            ),
        ];
        if (
            outcomes.Exists(lm =>
                lm is { Name: "lm", PValue: > 0.05 }
                && outcomes.Exists(lr => lr is { Name: "lr", PValue: < 0.001 } && lr.Hypothesis == lm.Hypothesis)
            )
        )
            _run.Warn("The lm test loses its power far from the estimate, where the criterion flattens out. Go by lr.");
        if (_settings.SpecificationTest)
        {
            Resampling resampling = new(_run, _clusters, _settings.Bootstrap ?? PointEstimator.DefaultDraws);
            outcomes.AddRange(
                new SpecificationTests(_run, _model, _problems, _settings.SpecificationRegion).Compute(
                    estimate.Theta,
                    information,
                    resampling
                )
            );
            result = result with { Draws = resampling.Draws, FailedDraws = resampling.Failed };
        }

        Coefficient[] coefficients = estimate.Coefficients(
            _settings.Level,
            _settings.Intervals == IntervalKind.Profile ? k => tests.Profile(k, _settings.Level) : null
        );
        Figure[] figures = !_settings.WantsFigures
            ? []
            :
            [
                .. Figure
                    .Featured(_model)
                    .Select(k =>
                        tests.ProfileFigure(
                            k,
                            _settings.Intervals == IntervalKind.Profile
                                ? coefficients[k].Interval!.Value
                                : tests.Profile(k, _settings.Level),
                            _settings.Level
                        )
                    ),
            ];
        return estimate.Describe(
            result with
            {
                Tests = outcomes,
                Figures = () => figures,
            },
            _settings,
            _clusters,
            coefficients
        );
    }

    private TestResult Score(Restriction restriction, Vector theta, Minimizer minimizer)
    {
        LocalInformation information = new(_model, Neighborhoods, theta);
        Matrix slopes = restriction.Jacobian(theta);
        Vector u =
            slopes * (new Symmetric(information.Matrix).Inverse() * minimizer.Evaluate([new(theta)])[0].Gradient);
        Symmetric variance = new(
            (
                slopes * information.Covariance(_settings.Variance, new(Hessian(minimizer, theta)), _clusters)
            ).TransposeAndMultiply(slopes)
        );
        if (!variance.IsPositiveDefinite)
            _run.Warn($"Under '{restriction.Text}' the variance is not positive, so go by lr rather than lm.");
        return Estimate.ChiSquare("lm", restriction, Math.Max(u * (variance.Inverse() * u), 0), u.Count);
    }
}
