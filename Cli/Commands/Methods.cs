using GpuEstim.Estimators.Smoothing;
using static GpuEstim.Cli.Commands.Flags;

namespace GpuEstim.Cli.Commands;

/// <summary>An estimation command: its help, its own options, and the estimator that they describe.</summary>
internal sealed record Method(
    string Name,
    string Summary,
    string Example,
    Flag[] Flags,
    Func<Arguments, Estimator> Create
);

/// <summary>Maps options to the library's estimators.</summary>
internal static class Methods
{
    private static readonly Flag[] Moments = [Moment, Given],
        Inference = [At, Flags.Variance, Cluster, Test, Intervals, Bootstrap];
    private static readonly Flag[] Smoothed =
        [.. Moments, .. Inference, Flags.Kernel, Flags.Scale, Flags.Bandwidth, Exact],
        Localized = [.. Smoothed, Trim, SpecTest, SpecRegion];

    public static Method[] All =>
        [
            new(
                "sel",
                "Smoothed empirical likelihood.",
                "gpuestim sel examples/engel.csv \"foodexp ~ income\"",
                Localized,
                given => new Sel()
            ),
            new(
                "local",
                "The local Cressie-Read family, and local GMM.",
                "gpuestim local examples/engel.csv \"foodexp ~ income\" --gamma et --spec-test",
                [.. Localized, Gamma, Form, Centered],
                given => new Local
                {
                    Gamma = GammaOf(given),
                    Form = given.Choice<LocalForm>(Form) ?? default,
                    Centered = given.Has(Centered),
                }
            ),
            new(
                "smd",
                "Smooth minimum distance, for means and quantiles.",
                "gpuestim smd examples/engel.csv \"foodexp ~ income\" --quantile 0.5",
                [.. Smoothed, Efficient, WeightBandwidth, Quantile, Flags.Path],
                given => new Smd
                {
                    Efficient = given.Has(Efficient),
                    WeightBandwidth = given.Bandwidth(WeightBandwidth),
                    Quantile = given.Number(Quantile),
                    Path = PathOf(given),
                }
            ),
            new(
                "sls",
                "Single-index models by semiparametric least squares.",
                "gpuestim sls examples/single_index.csv \"y ~ x1 + x2 + x3 + x4\"",
                [.. Inference, Flags.Kernel, Flags.Bandwidth, Flags.Index, Weights, TrimTails, Predict],
                given => new Sls
                {
                    Weights = given.Text(Weights) is not "optimal" and var column ? column : null,
                    OptimalWeights = given.Text(Weights) == "optimal",
                    TrimTails = given.Number(TrimTails),
                }
            ),
            new(
                "weakiv",
                "Tests and confidence sets that survive weak instruments.",
                "gpuestim weakiv examples/weak.csv \"y ~ x + c | z1 + z2 + z3 + c\" --null x=1",
                [.. Moments, Null, Parameter, Neighbors, Flags.Alternative, Flags.Scale],
                WeakIvOf
            ),
            new(
                "iv",
                "OLS, 2SLS, optimal-instrument IV and Dominguez-Lobato.",
                "gpuestim iv examples/weak.csv \"y ~ x + c | z1 + z2 + z3 + c\" --method tsls",
                [.. Smoothed, Flags.Method, Neighbors],
                given => new Iv
                {
                    Method = given.Choice<IvMethod>(Flags.Method) ?? default,
                    Neighbors = given.Integer(Neighbors),
                }
            ),
        ];

    private enum SumsChoice
    {
        Auto,
        Dense,
    }

    /// <summary>A method's estimator, with the options that its kind shares.</summary>
    public static Estimator EstimatorOf(Method method, Arguments given)
    {
        Estimator estimator = method.Create(given);
        estimator = estimator with
        {
            Device = given.Text(Device) ?? estimator.Device,
            Threads = given.Integer(Threads),
            Precision = given.Choice<Precision>(Flags.Precision) ?? default,
            DenseSums = given.Choice<SumsChoice>(Sums) == SumsChoice.Dense,
            Seed = given.Integer(Seed) ?? estimator.Seed,
            Where = given.Text(Where),
            Frequency = given.Text(Frequency),
            Level = given.Number(Level) ?? estimator.Level,
            Start = given.Assignments(Start),
            Bounds = given.Assignments(Bounds, BoundsOf),
            Checkpoint = given.Text(Checkpoint),
            WantsFigures = given.Has(Plot),
        };
        estimator = estimator is not PointEstimator point
            ? estimator
            : point with
            {
                At = given.Has(At) ? given.Assignments(At) : null,
                Variance = given.Choice<Variance>(Flags.Variance),
                Cluster = given.Text(Cluster),
                Tests = given.All(Test),
                Intervals = given.Choice<IntervalKind>(Intervals),
                Bootstrap = given.Integer(Bootstrap),
                Kernel = given.Choice<Kernel>(Flags.Kernel),
                Bandwidth = given.Bandwidth(Flags.Bandwidth) ?? point.Bandwidth,
            };
        estimator = estimator is not SmoothingEstimator smoothing
            ? estimator
            : smoothing with
            {
                Scale = given.Choice<Scale>(Flags.Scale),
                Exact = given.List(Exact),
            };
        return estimator is not LocalEstimator local
            ? estimator
            : local with
            {
                Trim = given.Number(Trim),
                SpecificationTest = given.Has(SpecTest),
                SpecificationRegion = given.Text(SpecRegion),
            };
    }

    public static Model ModelOf(Method method, Arguments given)
    {
        string? formula = given.Operands.ElementAtOrDefault(1);
        (string, double)[] Parameters() =>
            [
                .. given
                    .Assignments(Start)
                    .Concat(given.Assignments(At))
                    .Concat(given.Assignments(Null).Where(_ => given.Has(Moment)))
                    .DistinctBy(pair => pair.Key)
                    .Select(pair => (pair.Key, pair.Value)),
            ];
        if (given.Text(Flags.Index) is { } index)
            return Model.Index(
                formula?.Split('~')[0]
                    ?? throw new InputException(
                        "Name the outcome after the file, as in: gpuestim sls data.csv y --index \"x1 + b*x2\" --start b=1"
                    ),
                index,
                Parameters()
            );
        if (given.Has(Moment))
            return formula is null
                ? Model.Moments(given.All(Moment), given.List(Given), Parameters())
                : throw new InputException("Give either a formula or --moment, not both.");
        return formula is null
                ? throw new InputException(
                    $"There is no model. Give a formula{(method.Flags.Contains(Moment) ? " or --moment" : "")}, as in: {method.Example}"
                )
            : given.Has(Given)
                ? throw new InputException(
                    "--given goes with --moment. In a formula, the conditioning variables follow a |."
                )
            : Model.Formula(formula);
    }

    private static WeakIv WeakIvOf(Arguments given)
    {
        Dictionary<string, double> hypothesis = given.Assignments(Null);
        if (hypothesis.Count + (given.Has(Parameter) ? 1 : 0) > 1)
            throw new InputException("weakiv tests one parameter. Name it once, with --null or with --parameter.");
        WeakIv estimator = new()
        {
            Parameter = given.Text(Parameter) ?? hypothesis.Keys.FirstOrDefault(),
            Null = hypothesis.Count == 0 ? null : hypothesis.Values.First(),
        };
        return estimator with
        {
            Neighbors = given.Integer(Neighbors),
            Alternative = given.Choice<Alternative>(Flags.Alternative) ?? default,
            Scale = given.Choice<Scale>(Flags.Scale) ?? estimator.Scale,
        };
    }

    private static double? GammaOf(Arguments given) =>
        given.Text(Gamma)?.ToLowerInvariant() switch
        {
            "el" => -1,
            "hellinger" => -0.5,
            "et" => 0,
            "cue" => 1,
            [>= 'a' and <= 'z', ..] name => throw Arguments.Invalid(
                Gamma,
                name,
                "a number, or one of el, hellinger, et and cue"
            ),
            _ => given.Number(Gamma),
        };

    private static Interval BoundsOf(string text) =>
        text.Split(':') is [string low, string high]
            ? new(
                low is "" or "-inf" ? double.NegativeInfinity : Arguments.Number(Bounds, low),
                high is "" or "inf" ? double.PositiveInfinity : Arguments.Number(Bounds, high)
            )
            : throw Arguments.Invalid(Bounds, text, "LOW:HIGH, as in a=0:1");

    // A range is spaced evenly in the logarithm.
    private static double[] PathOf(Arguments given)
    {
        if (given.Text(Flags.Path)?.Split(':') is not [_, _, ..] parts)
            return [.. given.List(Flags.Path).Select(item => Arguments.Number(Flags.Path, item))];
        double[] range =
        [
            .. parts.Select(part => Arguments.Number(Flags.Path, part)),
            .. parts.Length == 2 ? new double[] { 9 } : [],
        ];
        return
            range is [> 0 and double low, double high, >= 2 and <= 200 and double count]
            && high > low
            && double.IsInteger(count)
            ?
            [
                .. Enumerable
                    .Range(0, (int)count)
                    .Select(k => BandwidthRule.Round(low * Math.Pow(high / low, k / (count - 1)))),
            ]
            : throw Arguments.Invalid(
                Flags.Path,
                given.Text(Flags.Path)!,
                "LOW:HIGH:COUNT with 0 < LOW < HIGH and up to 200 points, as in 0.1:1.6:9"
            );
    }
}
