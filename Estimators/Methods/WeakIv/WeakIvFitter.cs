using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;
using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Diagnostics;
using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>One run of the weak-instrument tests.</summary>
internal sealed class WeakIvFitter
{
    private const int ScanPoints = 61;

    private readonly Run _run;
    private readonly GpuEstim.WeakIv _settings;
    private readonly BoundModel _model;
    private readonly Constraints _box;
    private readonly int _parameter;
    private readonly Basis? _controls;

    public WeakIvFitter(Run run, GpuEstim.WeakIv settings, Model model)
    {
        (_run, _settings) = (run, settings);
        _model = ParameterOptions.Bind(run, model, []);
        _box = ParameterOptions.Constrain(_model, settings);
        _model.RequireSmooth("weakiv");
        Require.That(_model.MomentCount == 1, "invalid_value", $"weakiv takes one moment. Give --moment once.");
        _model.RequireFinite(_model.Start, derivatives: true);
        _parameter = settings.Parameter is { } name
            ? ParameterNames.IndexOf(name, _model.Names, $"[[Null]]")
            : DefaultParameter();
        CheckInstruments();
        _model.CheckFormula(run);
        int[] others = [.. Enumerable.Range(0, _model.ParameterCount).Where(k => k != _parameter)];
        _controls = Array.TrueForAll(others, k => _model.Linear[k] && _model.Exogenous[k])
            ? new(Geometry.Gather(_model.Jacobian(_model.Start), others))
            : null;
    }

    private string Name => _model.Names[_parameter];

    private double Size => 1 - _settings.Level;

    public WeakIvResult Fit()
    {
        int neighbors = _settings.Neighbors ?? NeighborSpace.Usual(_model.Rows);
        NeighborSpace.CheckCount(neighbors, _model.Rows);
        _run.Stage("finding neighbours");
        using NearestRows nearest = NeighborSpace.Open(_run, _model.Given, _settings.Scale).Find(neighbors);
        JunPinkse statistic = new(nearest, _controls ?? new([]), _settings.Alternative);
        Nuisance nuisance = new(_run, _model, _parameter, statistic, _controls, _box);
        nuisance.RequireIdentified();

        WeakIvResult result = new(Name)
        {
            Title = "Tests robust to weak identification",
            Endogenous = _model.Endogenous(),
            Smoothing = new(_model.Given.Names) { Scale = _settings.Scale, Neighbors = neighbors },
            Route = "nearest neighbours",
        };
        _run.Stage("testing");
        return _run.Complete(
            _controls is not null && _model.Linear[_parameter]
                ? Linear(result, statistic, _controls)
                : General(result, nuisance)
        );
    }

    private int DefaultParameter()
    {
        int[] candidates =
        [
            .. Enumerable
                .Range(0, _model.ParameterCount)
                .Where(k => _model.ParameterCount == 1 || !_model.Exogenous[k]),
        ];
        return candidates is [int only] ? only
            : candidates.Length == 0 && _model.Outcome is not null ? throw NoInstrument()
            : throw new InputException(
                $"Say which parameter to test, as in --null {_model.Names[^1]}=0 or --parameter {_model.Names[^1]}."
                    + (
                        _model.Endogenous() is { } endogenous
                            ? $" All of {string.Join(", ", endogenous)} count as endogenous; repeat any controls after the |."
                            : ""
                    )
            );
    }

    private static InputException NoInstrument() =>
        new("There is no excluded instrument. Put one after the | that is not a regressor, as in y ~ x + c | z + c.");

    private void CheckInstruments()
    {
        if (_model.Outcome is null)
            return;
        double[][] exogenous = [.. _model.Jacobian(_model.Start).Where((_, k) => _model.Exogenous[k])];
        int excluded = new Basis([Columns.Constant(_model.Rows, 1), .. exogenous, .. _model.Given.Values]).Kept.Count(
            column => column > exogenous.Length
        );
        string[] nuisance = [.. _model.Endogenous()!.Where(name => name != Name)];
        if (excluded == 0)
            throw NoInstrument();
        Require.That(
            excluded > nuisance.Length || _model.Exogenous[_parameter] && excluded == nuisance.Length,
            "invalid_value",
            $"{($"The nuisance parameters are not identified: {string.Join(", ", nuisance)} would need instruments beside those for '{Name}', and there are {excluded} in all. "
                + "If they are controls, repeat them after the |; otherwise add instruments.") + ""}"
        );
    }

    // The moment is m_0 + δ·s with δ = θ − start, so one set of neighbour sums serves every θ.
    private WeakIvResult Linear(WeakIvResult result, JunPinkse statistic, Basis controls)
    {
        double[] slope = controls.Residual(_model.Jacobian(_model.Start)[_parameter]),
            moment = controls.Residual(_model.Moments(_model.Start)[0]);
        Require.That(
            slope.Dot(slope) > 1e-20 * Columns.SumOfSquares([_model.Jacobian(_model.Start)[_parameter]]),
            "invalid_value",
            $"The effect of '{Name}' repeats that of the other parameters. Remove one of them."
        );
        double move = -moment.Dot(slope) / slope.Dot(slope),
            centre = _model.Start[_parameter] + move;
        moment.Add(move, slope);
        double scale = Columns.RootMeanSquare(moment) / Columns.RootMeanSquare(slope);
        (double[] smoothed, double[] instrument) = statistic.Instrument(slope);
        JunPinkse.Ratio ratio = statistic.Quadratic([moment, slope], slope, instrument);
        List<PointTest> tests =
        [
            new(
                "jun_pinkse",
                ratio.At,
                ratio.Crossings(
                    Distributions.NormalCritical(_settings.Alternative == Alternative.TwoSided ? Size / 2 : Size)
                )
            ),
        ];

        Basis instruments = new(
            new Basis([.. controls.Vectors, .. _model.Given.Instruments()]).Vectors[controls.Kept.Count..]
        );
        if (instruments.Kept.Count > 0 && _model.Rows > instruments.Kept.Count + controls.Kept.Count + 2)
        {
            LinearTests linear = new(moment, slope.Times(-1), instruments, controls.Kept.Count);
            tests.AddRange(linear.Tests(scale));
            result = result with { FirstStageF = linear.FirstStageF, RobustFirstStageF = linear.RobustFirstStageF };
        }

        // The N-test takes the nearest-neighbour IV estimate at face value. It is here to show what goes wrong.
        double estimate = -smoothed.Dot(moment) / smoothed.Dot(slope),
            error =
                Columns.RootMeanSquare(Columns.Combine(moment, [slope], [estimate]))
                / Math.Sqrt(smoothed.Dot(smoothed));
        if (double.IsNormal(error))
            tests.Add(
                new(
                    "n_test",
                    shift =>
                        (
                            (estimate - shift) / error,
                            JunPinkse.PValue((shift - estimate) / error, _settings.Alternative)
                        ),
                    [estimate]
                )
            );
        if (_settings.Alternative != Alternative.TwoSided)
            _run.Note("The Anderson-Rubin, Kleibergen and CLR tests are two-sided whatever the alternative.");

        return Report(
            result with
            {
                RowColumns = [("instrument", instrument.Times(-1))],
            },
            [
                .. tests.Select(test =>
                    test with
                    {
                        At = value => test.At(value - centre),
                        Seeds = test.Seeds.Select(seed => seed + centre),
                    }
                ),
            ],
            test => Inversion.WholeLine(centre, scale, test.Seeds),
            tolerance: 1e-12,
            centre,
            scale
        );
    }

    // Each value costs passes over the pairs, so the scan is short: dense near a pilot estimate and ever sparser away from it.
    private WeakIvResult General(WeakIvResult result, Nuisance nuisance)
    {
        QuadraticFit pilot = Pilot.Fit(
            _run,
            _model,
            _box,
            _model.IsLinear ? [_model.Start] : Pilot.Candidates(_run, _model, _box)
        );
        _model.Start = pilot.Best.Converged ? pilot.Best.Theta : _model.Start;
        double centre = _model.Start[_parameter],
            natural = _model.NaturalScales(_model.Start)[_parameter];
        double error = Math.Sqrt(Sandwich.OfFirstStep(pilot.Criterion, _model.Start)[_parameter, _parameter]);
        double near = double.IsNormal(error) ? error : natural,
            far = 100 * Math.Max(near, natural),
            reach = Math.Asinh(far / near);
        double[] points =
        [
            .. Enumerable
                .Range(0, ScanPoints)
                .Select(k => centre + near * Math.Sinh(reach * (2.0 * k / (ScanPoints - 1) - 1)))
                .Concat(pilot.Minima.Select(minimum => minimum.Theta[_parameter]))
                .Concat(_settings.Null is { } value ? [value] : []),
        ];

        _run.Stage("inverting the test");
        Dictionary<double, (double, double)> seen = [];
        result = Report(
            result,
            [
                new(
                    "jun_pinkse",
                    theta =>
                        seen.TryGetValue(theta, out (double, double) known) ? known : seen[theta] = nuisance.At(theta),
                    []
                ),
            ],
            _ => points,
            tolerance: 1e-7,
            centre,
            10 * near
        );
        double[] tried = [.. seen.Keys];
        if (
            result.ConfidenceSets is [{ Intervals: [var first, ..] pieces }]
            && (double.IsInfinity(first.Low) || double.IsInfinity(pieces[^1].High))
        )
            _run.Warn(
                $"The set was searched from {Wording.Number(tried.Min())} to {Wording.Number(tried.Max())}, and is shown as unbounded where it reaches an end of that range."
            );
        if (nuisance.Failed && !_settings.SkipsSets)
            _run.Warn(
                $"At some values of '{Name}' the moment is not finite or the nuisance parameters have no solution. Those values count as rejected; use --bounds to keep clear of them."
            );
        return result;
    }

    private WeakIvResult Report(
        WeakIvResult result,
        PointTest[] tests,
        Func<PointTest, double[]> points,
        double tolerance,
        double centre,
        double scale
    )
    {
        Interval limits = new(_box.Lower[_parameter], _box.Upper[_parameter]);
        double[] Within(double[] all) =>
            [
                .. all.Concat(new[] { limits.Low, limits.High }.Where(double.IsFinite))
                    .Select(value => Math.Clamp(value, limits.Low, limits.High))
                    .Distinct()
                    .Order(),
            ];
        TestResult[] outcomes = _settings.Null is { } value ? [.. tests.Select(test => Decide(test, value))] : [];
        ConfidenceSet[] sets = _settings.SkipsSets
            ? []
            :
            [
                .. tests.Select(test => new ConfidenceSet(
                    test.Name,
                    Inversion.Accepted(theta => test.At(theta).PValue, Size, Within(points(test)), limits, tolerance)
                )),
            ];
        Figure[] figures = _settings.WantsFigures ? [Curves(tests, sets, centre, scale)] : [];
        return result with { Tests = outcomes, ConfidenceSets = sets, Figures = () => figures };
    }

    private TestResult Decide(PointTest test, double value)
    {
        (double statistic, double pValue) = test.At(value);
        string relation = test.Name is not ("jun_pinkse" or "n_test")
            ? "="
            : _settings.Alternative switch
            {
                Alternative.Less => ">=",
                Alternative.Greater => "<=",
                _ => "=",
            };
        Vector theta = BoundModel.Moved(_model.Start, _parameter, value - _model.Start[_parameter]);
        if (!double.IsFinite(statistic))
            _model.RequireFinite(theta, derivatives: true);
        return double.IsFinite(statistic)
            ? new(test.Name, $"{Name}{relation}{Column.Format(value)}", statistic, pValue)
            {
                DegreesOfFreedom = test.Degrees,
            }
            : throw new InputException(
                $"At the null, the variance estimate of the {test.Name} test is not positive{(_controls is null ? ", or the nuisance parameters have no solution within their bounds" : "")}. "
                    + "Use more --neighbors or more rows, or drop an instrument that is non-zero in very few rows."
            );
    }

    private Figure Curves(PointTest[] tests, ConfidenceSet[] sets, double centre, double scale)
    {
        const int Points = 161;
        double[] ends =
        [
            .. sets.SelectMany(set => set.Intervals.Take(set.Intervals.Count > 2 ? 0 : 2))
                .SelectMany(piece => new[] { piece.Low, piece.High })
                .Where(end => Math.Abs(end - centre) < 5 * scale)
                .DefaultIfEmpty(centre - 2 * scale)
                .Append(_settings.Null ?? centre),
        ];
        double margin = 0.35 * Math.Max(ends.Max() - ends.Min(), ends.Length < 3 ? 4 * scale : 0);
        double low = Math.Max(ends.Min() - margin, _box.Lower[_parameter]),
            high = Math.Min(ends.Max() + margin, _box.Upper[_parameter]);
        double[] x = Columns.Of(Points, k => low + (high - low) * k / (Points - 1));
        return new(
            $"P-values and the {Wording.Number(100 * _settings.Level)}% confidence set",
            Name,
            "p-value",
            [
                .. sets[0]
                    .Intervals.Where(piece => piece.High > low && piece.Low < high)
                    .Select(
                        (piece, k) =>
                            new Layer(
                                Mark.Range,
                                k == 0 ? "jun_pinkse set" : null,
                                [Math.Max(piece.Low, low), Math.Min(piece.High, high)],
                                []
                            )
                    ),
                .. tests.Select(test => new Layer(
                    Mark.Line,
                    test.Name,
                    x,
                    Array.ConvertAll(x, value => test.At(value).PValue is var p && double.IsNaN(p) ? 0 : p)
                )),
                new(Mark.Level, null, [], [Size]),
            ]
        );
    }
}
