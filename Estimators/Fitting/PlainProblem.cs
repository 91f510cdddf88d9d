using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Diagnostics;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Fitting;

/// <summary>
/// A two-part formula or a set of moments, fitted as the papers do: given all its conditioning variables.
/// </summary>
internal sealed class PlainProblem : Problem
{
    private readonly FormulaModel? _formula;

    public PlainProblem(Run run, SmoothingEstimator settings, Model model, Approach approach)
        : base(run, settings, approach)
    {
        _formula = model as FormulaModel;
        Stated = ParameterOptions.Bind(run, model, settings.Exact);
        Constraints = ParameterOptions.Constrain(Stated, settings);
        At = ParameterOptions.At(settings, Stated.Names);
        Endogenous = approach == Approach.None && _formula is not null ? [] : Stated.Endogenous();
        RefuseOptionsOfControls();

        Stated.RequireFinite(At ?? Stated.Start, derivatives: At is null);
        if (approach is not (Approach.None or Approach.Linear))
            Stated.CheckFormula(run);
        if (approach == Approach.None && Stated.Endogenous() is [_, ..])
            run.Note($"Least squares ignores the instruments, and treats every regressor as exogenous.");

        Model = WeightedModel.Of(Stated, run.Weights);
        Restrictions = ParameterOptions.Restrictions(settings, Stated.Names);
        Dependence = DependenceChoice.Of(run, settings);
    }

    /// <summary>The moments without the weights.</summary>
    public BoundModel Stated { get; }

    public override BoundModel Model { get; }

    public override Constraints Constraints { get; }

    public override Dependence Dependence { get; }

    public override Restriction[] Restrictions { get; }

    public override Vector? At { get; }

    public override string[]? Endogenous { get; }

    public override Estimate EstimateAt(Minimum minimum, IWarnings warnings) =>
        new(warnings, Model.Names, minimum, Constraints, Dependence);

    protected override FitResult DescribeRows(FitResult result, Estimate estimate) =>
        WithRows(result, Stated.Outcome, Stated.Moments(estimate.Theta));

    protected override void WarnOfRareLevels()
    {
        if (_formula is not null && Factor.RareLevels(Stated.Names, Stated.Jacobian(Stated.Start)) is { } warning)
            Run.Warn(warning.Code, warning.Text);
    }

    protected override FitResult Diagnose(FitResult result, Estimate estimate, bool ofMean)
    {
        if (_formula is null || Endogenous is not [_, ..])
            return result;
        if (Approach != Approach.Linear && ofMean)
            FormulaChecks.NoteControlsAsInstruments(_formula, Run);

        // Columns that are matched exactly are controls here, and must not lend the instruments their strength.
        LinearDesign design = _formula.Linear(Run.Table, Settings.Exact);
        if (Settings.Exact.Count > 0)
            design = design with { Given = _formula.Linear(Run.Table, exact: []).Given };

        LinearModel linear = new(Run, design, InstrumentChecks.BandwidthFor(design.Given, Settings));
        if (design.HasInstruments && linear.Plain.InstrumentCount >= Endogenous.Length)
        {
            InstrumentChecks checks = new(Run, linear, Dependence, Approach, fitHasBends: false)
            {
                FitUsesOwnRow = Settings is LocalEstimator,
            };
            return checks.AddTo(result, estimate, Settings.Level, ofMean);
        }

        if (Stated.Given.Groups is null)
            FormulaChecks.WarnOfTooFewInstruments(Endogenous, Run);
        return result;
    }

    private void RefuseOptionsOfControls()
    {
        Require.That(
            Settings.Bends is null && Settings.VarianceGiven.Count == 0,
            "not_applicable",
            $"[[Bends]] and [[VarianceGiven]] apply to a model with controls, such as y ~ c | x ~ z. Write the model "
                + $"so, add [[Controls]], or leave them out."
        );

        bool hasOwnUse = Settings is Smd { Efficient: true };
        Require.That(
            Settings.WeightBandwidth is null || hasOwnUse || (Endogenous is [_, ..] && At is null),
            "not_applicable",
            $"[[WeightBandwidth]] smooths the weights of a model with controls or of efficient smd, and the kernel F "
                + $"of a model with instruments. This fit has none of them, so leave it out."
        );
    }
}
