using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Diagnostics;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>A two-part formula or a moment, tested as the paper does: given all its conditioning variables.</summary>
internal sealed class StatedSubject : Subject
{
    // A slope of which the controls leave less than this share of the sum of squares is theirs but for rounding.
    private const double LeastShare = 1e-20;

    private readonly Run _run;
    private readonly GpuEstim.WeakIv _settings;
    private readonly FormulaModel? _formula;
    private readonly Partialling _controls;
    private bool _isScanned;

    public StatedSubject(Run run, GpuEstim.WeakIv settings, Model model)
    {
        _run = run;
        _settings = settings;
        _formula = model as FormulaModel;
        Model = ParameterOptions.Bind(run, model, []);
        Box = ParameterOptions.Constrain(Model, settings);
        CheckModel();

        Parameter = ChooseParameter();
        Others = Places(k => k != Parameter);
        if (Model.Outcome is not null)
            CheckInstruments();
        Model.CheckFormula(run);
        Dependence = DependenceChoice.Of(run, settings);

        double[][] jacobian = Model.Jacobian(Model.Start);
        _controls = Partialling.Of(run, Geometry.Gather(jacobian, Array.FindAll(Others, IsControl)));
        if (Model.IsLinear)
            Linear = LinearForm(jacobian);
    }

    /// <summary>The moment without the weights.</summary>
    public BoundModel Model { get; }

    public Constraints Box { get; }

    /// <summary>The place of the parameter of interest.</summary>
    public int Parameter { get; }

    /// <summary>The places of the nuisance parameters.</summary>
    public int[] Others { get; }

    /// <summary>Whether least squares can remove them all.</summary>
    public bool OthersAreControls => Array.TrueForAll(Others, IsControl);

    public override string Name => Model.Names[Parameter];

    public override Interval Limits => new(Box.Lower[Parameter], Box.Upper[Parameter]);

    public override Conditioning Given => Model.Given;

    public override Dependence Dependence { get; }

    public override LinearMoment? Linear { get; }

    public override double[][] Instruments => Model.Given.Instruments();

    public override List<PointTest> TestsWith(Neighbors neighbors)
    {
        JunPinkse statistic = new(_run, this, neighbors, _controls, _settings.Alternative);

        // Other endogenous regressors need each row's own part taken out, which only the closed form does.
        bool othersAreFree = Array.TrueForAll(Others, k =>
            double.IsInfinity(Box.Lower[k]) && double.IsInfinity(Box.Upper[k])
        );
        bool isClosedForm = OthersAreControls || (othersAreFree && !_settings.ScanNuisance);
        if (Linear is not null && isClosedForm)
            return NeighborTests.Of(Linear, statistic, 1 - _settings.Level);

        _isScanned = true;
        return [new ScannedTest(_run, this, statistic).Prepare(_settings.Null)];
    }

    public override void RequireFinite(double value)
    {
        Vector theta = BoundModel.Moved(Model.Start, Parameter, value - Model.Start[Parameter]);
        Model.RequireFinite(theta, derivatives: true);
    }

    /// <summary>Refuses nuisance parameters whose columns, one for each, are linearly dependent.</summary>
    public void RequireDistinct(double[][] columns)
    {
        if (new Basis(columns).Dependent is not [int dependent, ..])
            return;
        throw new InputException(
            "collinear",
            $"The nuisance parameter '{Model.Names[Others[dependent]]}' is not identified: given the instruments, its "
                + $"effect repeats the others' or is zero at the start. Remove it, add an instrument, or give another "
                + $"[[Start]]."
        );
    }

    public override WeakIvResult Describe(WeakIvResult result) => result with { Endogenous = Model.Endogenous() };

    public override WeakIvResult Diagnose(WeakIvResult result)
    {
        if (_formula is null || Model.Endogenous() is not { Length: > 0 } endogenous)
            return result;

        // Only the Jun–Pinkse test can use the controls as instruments.
        bool leansOnControls = result.Smoothing is not null && _formula.InControlsForm(_run.Table) is not null;
        if (leansOnControls)
            FormulaChecks.NoteControlsAsInstruments(_formula, _run);

        LinearModel linear = new(_run, _formula.Linear(_run.Table, []));
        if (!linear.Design.HasInstruments || linear.Plain.InstrumentCount < endogenous.Length)
            return result;
        StrengthChecks checks = new(_run, linear, Dependence)
        {
            LeansOnControls = leansOnControls,
            LeansOnOthers = _isScanned,
        };
        return checks.AddTo(result);
    }

    private static InputException NoInstrument() =>
        new(
            "too_few_instruments",
            $"There is no excluded instrument. Put one after the | that is not a regressor, as in y ~ x + c | z + c."
        );

    private bool IsControl(int parameter) => Model.Linear[parameter] && Model.Exogenous[parameter];

    private int[] Places(Func<int, bool> wanted) => [.. Enumerable.Range(0, Model.ParameterCount).Where(wanted)];

    private void CheckModel()
    {
        Model.RequireSmooth("weakiv");
        Require.That(Model.MomentCount == 1, "invalid_model", $"weakiv takes one moment. Give [[Model.Moments]] one.");
        Require.That(
            _settings.Bends is null,
            "not_applicable",
            $"[[Bends]] applies to a model with controls, such as y ~ c | x ~ z. Write the model so, or leave it out."
        );
        Model.RequireFinite(Model.Start, derivatives: true);
    }

    private int ChooseParameter()
    {
        if (_settings.Parameter is { } name)
            return ParameterNames.IndexOf(name, Model.Names, $"[[Null]]");

        int[] candidates = Places(k => Model.ParameterCount == 1 || !Model.Exogenous[k]);
        if (candidates.Length == 1)
            return candidates[0];
        if (Model.Endogenous() is not { } endogenous)
            throw WhichParameter(Model.Names[^1], Phrase.Empty);
        if (candidates.Length == 0)
            throw NoInstrument();
        throw WhichParameter(
            endogenous[0],
            $" All of {string.Join(", ", endogenous)} count as endogenous; repeat any controls after the |."
        );
    }

    private void CheckInstruments()
    {
        double[][] exogenous = Geometry.Gather(Model.Jacobian(Model.Start), Places(k => Model.Exogenous[k]));
        Basis all = new([Columns.Constant(Model.Rows, 1), .. exogenous, .. Model.Given.Values]);
        int excluded = all.Kept.Count(column => column > exogenous.Length);
        if (excluded == 0)
            throw NoInstrument();

        string[] nuisance = Array.FindAll(Model.Endogenous()!, name => name != Name);
        int needed = nuisance.Length + (Model.Exogenous[Parameter] ? 0 : 1);
        Require.That(
            excluded >= needed,
            "too_few_instruments",
            $"The nuisance parameters are not identified: {string.Join(", ", nuisance)} would need instruments beside "
                + $"those for '{Name}', and there are {excluded} in all. If they are controls, repeat them after the "
                + $"|; otherwise add instruments."
        );
    }

    private LinearMoment LinearForm(double[][] jacobian)
    {
        RequireDistinct(Geometry.Gather(jacobian, Others));
        double[] slope = _controls.Residual(jacobian[Parameter]);
        Require.That(
            slope.Dot(slope) > LeastShare * Columns.SumOfSquares([jacobian[Parameter]]),
            "collinear",
            $"The effect of '{Name}' repeats that of the other parameters. Remove one of them."
        );

        double[] moment = _controls.Residual(Model.Moments(Model.Start)[0]);
        double[][] endogenous = Geometry.Gather(jacobian, Array.FindAll(Others, k => !IsControl(k)));
        double[][] others = _controls.Remover.Residuals(endogenous);
        return new LinearMoment(_controls, Model.Start[Parameter], moment, slope, others).Centred();
    }
}
