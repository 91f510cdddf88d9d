using GpuEstim.Engine.Arithmetic;
using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>One fit of a single-index model.</summary>
internal sealed class SlsFitter
{
    private const int MostTrimmingRounds = 4;
    private const double LeastNormalizingZ = 3;

    private readonly Run _run;
    private readonly GpuEstim.Sls _settings;
    private readonly IndexFunction _index;
    private readonly Outcome _outcome;
    private readonly Kernel _kernel;
    private readonly double? _bandwidth;
    private readonly Vector? _at;
    private readonly Vector[] _starts;
    private readonly Constraints _box;
    private readonly SlsSearch _search;
    private readonly TailTrimming? _trimming;
    private readonly Dependence _dependence;

    public SlsFitter(Run run, GpuEstim.Sls settings, Model model)
    {
        (_run, _settings, _kernel, _bandwidth) = (
            run,
            settings,
            settings.Kernel ?? Kernel.Gaussian,
            settings.Bandwidth.Values?[0]
        );
        (_outcome, _index) = model switch
        {
            FormulaModel formula => (
                Outcome.Of(formula.Parsed.Outcome, run.Table),
                (IndexFunction)LinearIndex.Of(run, formula.Parsed, settings.At is null && _bandwidth is null)
            ),
            IndexModel general => (Outcome.Of(general.Outcome, run.Table), general.IndexOn(run)),
            _ => throw new InputException(
                "sls takes a formula or an index, not moments. Write the model as y ~ x1 + x2, or use --index."
            ),
        };
        run.Note(_outcome.Note);
        Require.That(
            _outcome.Values.DistinctUpTo(2) == 2,
            "invalid_value",
            $"The outcome '{_outcome.Name}' is constant, so there is nothing to explain. Check the column and any --where."
        );
        if (run.Rows <= _index.Names.Length + 2)
            throw Sample.TooFewRows(run.Rows, _index.Names.Length + 2);
        if (
            _index is LinearIndex { Normalized: var fixedName }
            && settings.Start.Keys.Concat(settings.Bounds.Keys).Concat(settings.At?.Keys ?? []).Contains(fixedName)
        )
            throw new InputException(
                $"The coefficient of '{fixedName}' is fixed at 1. Give values for the others only: {string.Join(", ", _index.Names)}."
            );

        _at = ParameterOptions.At(settings, _index.Names);
        _box = _at is null ? ParameterOptions.Box(settings, _index.Names) : new(_at.ToArray(), _at.ToArray());
        _starts =
            _at is not null ? [_at]
            : _index is LinearIndex linear ? [.. linear.Directions(_outcome.Values, run.Seed)]
            : Scatter(Vector.Build.DenseOfArray(((IndexModel)model).Start));
        if (_at is null && settings.Start.Count > 0)
            _starts = [ParameterNames.Overlay(_starts[0], settings.Start, _index.Names, $"[[Start]]"), .. _starts];
        _search = new(run, _kernel, _bandwidth, _box, _index.Values(_starts[0]));
        _trimming = settings.TrimTails is { } share ? new(_index.Regressors, share) : null;
        _dependence = DependenceChoice.Of(run, settings);
    }

    public IndexFit Fit()
    {
        if (
            _index is LinearIndex linear
            && Array.Exists([.. _settings.Tests], test => test.Split('=')[0].Trim() == linear.Normalized)
        )
            throw new InputException(
                $"The coefficient of '{linear.Normalized}' is fixed at 1, so it cannot be tested. Put another continuous regressor first."
            );
        Restriction[] restrictions = [.. _settings.Tests.Select(test => Restriction.Parse(test, _index.Names))];
        double[] y = _outcome.Values,
            weights = GivenWeights();
        (SlsCriterion criterion, Minimum[] minima) = Minimize(weights, [.. SteadierStart(weights), .. _starts]);
        if (_settings.OptimalWeights)
        {
            Vector first = criterion.Theta(minima[0].Theta);
            double[] firstIndex = _index.Values(first);
            weights = VarianceWeights.Of(
                _run,
                y,
                new LinkFunction(firstIndex, y, weights, _kernel, criterion.Bandwidth(minima[0].Theta)).LeaveOut(_run),
                firstIndex,
                _index.Regressors
            );
            (criterion, minima) = Minimize(weights, [first, .. _starts]);
        }

        Require.That(
            double.IsFinite(minima[0].Value),
            "invalid_value",
            $"The index is not finite, or the bandwidth is far too small for it. Check --start, --at and --bandwidth."
        );
        Vector theta = criterion.Theta(minima[0].Theta);
        double bandwidth = criterion.Bandwidth(minima[0].Theta);
        Estimate estimate = new(
            _run,
            _index.Names,
            minima[0] with
            {
                Theta = theta,
            },
            _at is null ? _box : Constraints.None(theta.Count),
            _dependence
        );
        double[] index = _index.Values(theta);
        LinkFunction link = new(index, y, criterion.Sample.Widen(criterion.Sample.Inner), _kernel, bandwidth);
        IndexFit result = new()
        {
            Title =
                _settings.OptimalWeights || _settings.Weights is not null
                    ? "Weighted semiparametric least squares"
                    : "Semiparametric least squares",
            Criterion = minima[0].Value,
            Normalized = (_index as LinearIndex)?.Normalized,
            RivalMinima = _at is null ? estimate.Rivals(minima[1..], 1) : [],
            Predictor = table => link.Predict(_index, theta, table),
        };

        CheckBandwidth(criterion, minima[0], theta, bandwidth);
        result = _at is null ? Infer(result, estimate, criterion, bandwidth, weights, restrictions) : result;
        return _run.Complete(estimate.Describe(DescribeLink(result, link, criterion.Sample, weights), _settings));
    }

    private Vector[] Scatter(Vector start)
    {
        Random random = new(_run.Seed);
        double spread = _index.Values(start).StandardDeviation();
        double[] scales =
        [
            .. _index
                .Slopes(start)
                .Select(
                    (slope, k) =>
                        Math.Max(
                            Math.Abs(start[k]),
                            spread / slope.StandardDeviation() is var scale && double.IsNormal(scale) ? scale : 1
                        )
                ),
        ];
        return
        [
            start,
            .. Enumerable
                .Range(0, Math.Min(10 + 10 * start.Count, 100))
                .Select(_ => start.MapIndexed((k, value) => value + scales[k] * Sampling.Normal(random))),
        ];
    }

    private double[] GivenWeights()
    {
        double[] weights = _settings.Weights is null
            ? Columns.Constant(_run.Rows, 1)
            : _run.Table[_settings.Weights].Numbers();
        Require.That(
            weights.Count(weight => weight != 0) > _index.Names.Length + 2,
            "invalid_value",
            $"Too few rows have a positive weight. Check --weights."
        );
        return Array.FindIndex(weights, weight => !(weight >= 0 && double.IsFinite(weight))) is >= 0 and int row
            ? throw new InputException(
                $"The weight '{_settings.Weights}' is {Column.Format(weights[row])} on {_run.Table.Locate(row)}. Weights must be finite and not negative."
            )
            : weights;
    }

    // A search cannot carry the fixed regressor's weight through zero, where θ is infinite. With a strong regressor fixed, it need not.
    private Vector[] SteadierStart(double[] weights)
    {
        if (
            _at is not null
            || _bandwidth is not null
            || _settings.Start.Count + _settings.Bounds.Count > 0
            || _index is not LinearIndex linear
            || linear.Steadier(_starts[0]) is not { } other
        )
            return [];
        Vector[] starts = [.. other.Directions(_outcome.Values, _run.Seed)];
        SlsCriterion criterion = new(_run, SlsSample.Of(other, _outcome.Values, weights, weights), _kernel, null);
        Minimum best = new SlsSearch(_run, _kernel, null, _box, other.Values(starts[0])).Find(
            criterion,
            starts[0],
            starts[1..]
        )[0];
        return
            linear.Normalize(other.Direction(criterion.Theta(best.Theta))) is var start && double.IsFinite(start.Sum())
            ? [start]
            : [];
    }

    // The rows that may serve as neighbours depend on the bandwidth, so with trimming the two are settled in turn.
    private (SlsCriterion Criterion, Minimum[] Minima) Minimize(double[] weights, Vector[] starts)
    {
        double[] first = _index.Values(starts[0]);
        double[]? near = _trimming?.Near(_bandwidth ?? SlsSearch.Reference(first, _kernel) * first.StandardDeviation());
        for (int round = 1; ; round++)
        {
            double[] outer = _trimming is null ? weights : weights.Times(_trimming.Inside);
            Require.That(
                outer.Count(weight => weight > 0) > _index.Names.Length + 2,
                "invalid_value",
                $"Too few rows keep a positive weight. Lower --trim-tails."
            );
            SlsCriterion criterion = new(
                _run,
                SlsSample.Of(_index, _outcome.Values, near is null ? weights : weights.Times(near), outer),
                _kernel,
                _bandwidth
            );
            Minimum[] minima =
                _at is not null && _bandwidth is not null
                    ?
                    [
                        new(
                            _at,
                            new Minimizer(_run, criterion).Evaluate([new(_at, NeedsGradient: false)])[0].Value,
                            Ending.Converged
                        ),
                    ]
                    : _search.Find(criterion, starts[0], starts[1..]);
            double[]? next = _trimming?.Near(criterion.Bandwidth(minima[0].Theta));
            if (next is null || next.SequenceEqual(near!) || round == MostTrimmingRounds)
                return (criterion, minima);
            (near, starts) = (next, [.. minima.Select(minimum => criterion.Theta(minimum.Theta))]);
        }
    }

    private void CheckBandwidth(SlsCriterion criterion, Minimum minimum, Vector theta, double bandwidth)
    {
        if (_search.AtLimit(minimum.Theta) is { } wide)
        {
            _run.Warn(
                wide
                    ? "The bandwidth ran to its upper limit: the outcome hardly depends on the index, so the coefficients mean little."
                    : "The bandwidth ran to its lower limit: the outcome has very little noise, or repeated rows are predicting each other. Consider giving --bandwidth."
            );
        }

        int empty = criterion.Regress(criterion.Sample.Index.Values(theta), bandwidth, []).Empty;
        Require.That(
            _at is not null || 2 * empty <= criterion.Sample.Rows.Length,
            "invalid_value",
            $"At this bandwidth {Wording.Rows(empty)} have no neighbour. Widen --bandwidth, which is in the units of the index, or leave it out."
        );
        if (empty > 0)
            _run.Warn(
                $"{Wording.Rows(empty)} had no neighbour along the index and got the worst possible fit. Widen --bandwidth, or use --trim-tails."
            );
    }

    private IndexFit Infer(
        IndexFit result,
        Estimate estimate,
        SlsCriterion criterion,
        double bandwidth,
        double[] weights,
        Restriction[] restrictions
    )
    {
        _run.Stage("computing the variance");
        Variance kind = _settings.Variance ?? (_settings.Bootstrap is null ? Variance.Robust : Variance.Bootstrap);
        double wider =
            kind == Variance.Sandwich ? bandwidth : SlsVariance.Wider(criterion, estimate.Theta, bandwidth, _kernel);
        (Symmetric bread, double[][] scores) =
            kind == Variance.Sandwich
                ? SlsVariance.Plain(criterion, estimate.Theta, bandwidth)
                : SlsVariance.Robust(criterion, estimate.Theta, wider);
        if (
            !estimate.IsRegular(
                bread,
                _bandwidth is null
                    ? Phrase.Of(
                        $" If rows are repeated, they predict each other and spoil the choice of bandwidth, so give [[Bandwidth]]."
                    )
                    : null
            )
        )
            return result;
        double[][] influence = Sandwich.Influence(bread, scores);
        Matrix covariance = _dependence.Variance(influence, _run);
        if (kind == Variance.Bootstrap)
        {
            Resampling resampling = new(_run, _dependence, _settings.Bootstrap);
            (covariance, kind) = SlsVariance.Bootstrap(_run, criterion.Sample, _kernel, wider, estimate, resampling)
                is { } drawn
                ? (drawn, kind)
                : (covariance, Variance.Robust);
            result = result with { Draws = resampling.Draws, FailedDraws = resampling.Failed };
        }

        estimate.Accept(covariance);
        CheckNormalization(estimate);
        if (_index is LinearIndex && Factor.RareLevels(_index.Names, _index.Slopes(estimate.Theta)) is { } rare)
            _run.Warn(rare.Code, rare.Text);
        _run.Stage("computing marginal effects");
        return estimate.Covariance is null
            ? result
            : result with
            {
                Variance = kind,
                Tests = [.. restrictions.Select(estimate.Wald)],
                MarginalEffects = new MarginalEffects(_run, _index, _outcome.Values, weights).Estimate(
                    estimate.Theta,
                    influence,
                    [.. estimate.Covariance.Diagonal().Select(Math.Sqrt)],
                    _dependence,
                    _settings.Level
                ),
            };
    }

    // On a standardised index the fixed regressor's coefficient is 1/sd, so the relative error of that sd is the inverse of its z.
    private void CheckNormalization(Estimate estimate)
    {
        if (_index is not LinearIndex linear || estimate.Covariance is null)
            return;
        double[] centred = _index.Values(estimate.Theta).Centred();
        Vector stretch = Columns.Project(_index.Slopes(estimate.Theta), [centred]) / centred.Dot(centred);
        if (LeastNormalizingZ * Math.Sqrt(stretch * (estimate.Covariance * stretch)) > 1)
        {
            _run.Warn(
                $"The effect of '{linear.Normalized}' is not clearly different from zero. The other coefficients are ratios to it, so their sizes, signs and tests are unreliable. "
                    + "Put first a continuous regressor with a strong effect."
            );
        }
    }

    private IndexFit DescribeLink(IndexFit result, LinkFunction link, SlsSample sample, double[] weights)
    {
        KernelSpace smoothing = KernelSpace.Line(link.Index, _kernel, link.Bandwidth);
        int trimmed = (int)(_run.Rows - (_trimming?.Inside.Sum() ?? _run.Rows));
        if (_at is not null)
            return result with { Smoothing = smoothing.Summarize(null, trimmed), RowColumns = [("index", link.Index)] };
        double[] y = _outcome.Values,
            fitted = link.LeaveOut(_run),
            residual = Columns.Combine(y, [fitted], [-1]);
        double[] effective = _run.With(smoothing, smoother => new Neighborhoods(smoothing, smoother).Effective);
        CurvePoint[] curve = Curve.Smooth(
            link.Index,
            y,
            sample.Widen(sample.Inner),
            residual,
            _kernel,
            link.Bandwidth,
            _dependence.Groupings is [var clusters, ..] ? clusters : null,
            _settings.Level
        );
        (string name, double level) = (_outcome.Name, _settings.Level);
        return result with
        {
            Smoothing = smoothing.Summarize(effective, trimmed),
            Link = curve,
            RowColumns =
            [
                ("index", link.Index),
                ("fitted", fitted),
                ("residual", residual),
                ("effective_neighbors", effective),
                .. _settings.OptimalWeights ? new[] { ("weight", weights) } : [],
            ],
            Figures = () => [new("Link function", "index", name, Figure.Scatter(link.Index, y, curve, "link", level))],
        };
    }
}
