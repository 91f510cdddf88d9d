using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The tests that use the instruments linearly, and the first stage. Every column is free of the controls and
/// multiplied by √ω, so that plain least squares is weighted.
/// </summary>
internal sealed class LinearTests
{
    private const string AndersonRubin = "anderson_rubin";
    private const int FewBlocksPerInstrument = 4;

    private readonly LinearMoment _linear;
    private readonly Basis _instruments;
    private readonly double[] _error;
    private readonly double[] _regressor;
    private readonly double[][] _others;
    private readonly Dependence _dependence;

    // The user's dependence, and then each column of clusters alone if there are several.
    private readonly Dependence[] _ways;
    private readonly ScoreDistribution[] _distributions;

    private LinearTests(LinearMoment linear, Basis instruments, Dependence dependence)
    {
        double[] roots = linear.Controls.RootWeights();
        _linear = linear;
        _instruments = instruments;
        _error = linear.Moment.Times(roots);
        _regressor = linear.Slope.Times(-1).Times(roots);
        _others = linear.Others.Times(roots);
        _dependence = dependence;
        _ways = Ways(dependence);
        _distributions = Array.ConvertAll(_ways, way =>
            ScoreDistribution.Of(linear.Controls, instruments.Vectors, way)
        );
        ReducedForm = new(instruments, _error, _regressor, linear.Controls, dependence);
    }

    public ReducedForm ReducedForm { get; }

    /// <summary>d.</summary>
    public int InstrumentCount => _instruments.Kept.Count;

    /// <summary>Whether there are enough clusters or periods to estimate the variance of d scores.</summary>
    public bool HasEnoughBlocks =>
        !(_dependence.Units <= InstrumentCount)
        && Array.TrueForAll(_distributions, distribution => distribution.Allows(InstrumentCount));

    /// <summary>Whether they are so few that the tests lose much of their power.</summary>
    public bool HasFewBlocks =>
        _dependence.Units is not null
        && InstrumentCount > 1
        && _distributions[0].Ceiling < FewBlocksPerInstrument * InstrumentCount;

    /// <summary>Null unless the moment is linear, with enough instruments and rows.</summary>
    public static LinearTests? Of(Subject subject)
    {
        if (subject.Linear is not { } linear)
            return null;

        Basis excluded = linear.Controls.BasisOf(subject.Instruments);

        // The two reduced forms need two degrees of freedom for their covariance.
        int count = excluded.Kept.Count;
        int parameters = count + linear.Controls.Count(subject.Dependence);
        if (count <= linear.Others.Length || linear.Moment.Length <= parameters + 2)
            return null;
        return new(linear, excluded, subject.Dependence);
    }

    public List<PointTest> Tests(ClrVariance clr) => _others.Length == 0 ? OfOneRegressor(clr) : [OfSubset()];

    private static Dependence[] Ways(Dependence dependence)
    {
        List<Dependence> ways = [dependence];
        if (dependence.Groupings.Count > 1)
            ways.AddRange(dependence.Groupings.Select(way => new Clustering(dependence.Observations, [""], [way])));
        return [.. ways];
    }

    // A many-way variance can come out tiny or negative. So a value is rejected only if each way alone rejects it too.
    private static Verdict MostCautious(Verdict[] verdicts)
    {
        Verdict[] defined = Array.FindAll(verdicts, verdict => verdict.IsDefined);
        return defined.MaxBy(verdict => verdict.PValue) ?? Verdict.Undefined;
    }

    private List<PointTest> OfOneRegressor(ClrVariance clr)
    {
        var ways = new ScoreTests[_ways.Length];
        for (int k = 0; k < ways.Length; k++)
            ways[k] = new(new(_instruments.Vectors, [_error, _regressor], _ways[k]), _distributions[k]);

        double[]? turns = null;
        double[] Turns() => turns ??= [.. ways.SelectMany(way => way.Turns(_linear.Scale))];
        PointTest Test(string name, Func<ScoreTests, double, Verdict> test) =>
            _linear.Test(name, shift => MostCautious(Array.ConvertAll(ways, way => test(way, shift))), Turns);

        PointTest andersonRubin = Test(AndersonRubin, (way, shift) => way.AndersonRubin(shift));
        PointTest kleibergen = Test("kleibergen", (way, shift) => way.Kleibergen(shift));
        List<PointTest> tests = [andersonRubin with { Degrees = InstrumentCount }, kleibergen with { Degrees = 1 }];
        if (!ReducedForm.HasResiduals)
            return tests;

        if (clr == ClrVariance.Unrestricted)
            tests.Add(_linear.Test("clr", ReducedForm.LikelihoodRatio, Turns));
        else
            tests.Add(Test("clr", (way, shift) => way.LikelihoodRatio(shift)));
        return tests;
    }

    private PointTest OfSubset()
    {
        double[][] z = _instruments.Vectors;
        int degrees = z.Length - _others.Length;
        SubsetAndersonRubin[] ways = Array.ConvertAll(_ways, way => new SubsetAndersonRubin(
            z,
            _error,
            _regressor,
            _others,
            way
        ));

        Verdict At(double shift)
        {
            var verdicts = new Verdict[ways.Length];
            for (int k = 0; k < ways.Length; k++)
                verdicts[k] = _distributions[k].Judge(ways[k].At(shift), degrees);
            return MostCautious(verdicts);
        }

        return _linear.Test(AndersonRubin, At, TwoStageEstimate) with
        {
            Degrees = degrees,
        };
    }

    // With strong instruments the set is narrow, and lies about this δ.
    private double[] TwoStageEstimate()
    {
        double[] Coordinates(double[] column) => Columns.Project(_instruments.Vectors, [column]).AsArray();

        Basis others = new(Array.ConvertAll(_others, Coordinates));
        double[] regressor = others.Residual(Coordinates(_regressor));
        return [regressor.Dot(Coordinates(_error)) / regressor.Dot(regressor)];
    }
}
