using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Diagnostics;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Fitting;

/// <summary>
/// A model with controls, y = Xθ + Cγ + u. The controls are removed by least squares, and the method smooths over the
/// instruments alone. docs/controls.md gives the steps and their reasons.
/// </summary>
internal sealed class ControlledProblem : Problem
{
    private readonly LinearModel _linear;
    private readonly ControlledModel _model;
    private readonly ControlEffects _effects;
    private readonly string[] _names;

    public ControlledProblem(Run run, SmoothingEstimator settings, FormulaModel formula, Approach approach)
        : base(run, settings, approach)
    {
        LinearDesign design = DesignOf(formula);
        ControlOptions.Check(settings, approach, design);
        ControlOptions.RequireExogenousVariance(settings, formula, run.Table);
        Dependence dependence = DependenceChoice.Of(run, settings);

        DesignChecks.Before(design);
        _linear = new(run, design, InstrumentChecks.BandwidthFor(design.Given, settings));
        DesignChecks.After(_linear.Plain, dependence, run);
        ControlOptions.RequireHarmlessMatching(settings, formula, _linear.Plain, run.Table);
        if (!IsLeastSquares)
        {
            FormulaChecks.RequireError(design.Outcome, _linear.Plain.Tsls.Residual);
            DesignChecks.WarnOfFreeConstant(_linear.Plain, run);
        }

        Reduced = UsesBends ? Bent(dependence) : _linear.Plain;
        if (approach == Approach.EfficientKernel)
        {
            KernelSpace kernel = EfficientWeights.Anchored(run, VarianceKernel(dependence), Anchors);
            double[] weights = EfficientWeights.Of(run, _linear.Plain, kernel);
            Reduced = Reduced.Reweighted(weights);
        }

        _model = new(run.Table, Reduced, withIndices: approach is Approach.Kernel or Approach.EfficientKernel);
        _effects = new(Reduced);
        _names = [.. _model.Names, .. _effects.Names];

        Dependence = dependence.Counting(Reduced.ParameterCount(dependence));
        Constraints = ParameterOptions.Constrain(_model, settings);
        At = ParameterOptions.At(settings, _model.Names);
        Restrictions = ParameterOptions.Restrictions(settings, _names);
    }

    /// <summary>The variables behind the moments, with the controls and any bends removed.</summary>
    public ReducedModel Reduced { get; }

    public override BoundModel Model => _model;

    public override Constraints Constraints { get; }

    public override Dependence Dependence { get; }

    public override Restriction[] Restrictions { get; }

    public override Vector? At { get; }

    public override string[] Endogenous => Design.HasInstruments ? _model.Names : [];

    private LinearDesign Design => _linear.Design;

    private bool IsLeastSquares => Approach is Approach.None or Approach.Linear;

    private bool UsesBends => !IsLeastSquares && Settings.Bends != false;

    public override Estimate EstimateAt(Minimum minimum, IWarnings warnings) =>
        new(warnings, _names, minimum, Constraints, Dependence, _effects.Coefficients(minimum.Theta))
        {
            AddControls = onTheta => _effects.Influence(minimum.Theta, onTheta),
        };

    // The instruments of least squares are sums of columns that have no controls left in them.
    public override double[][] Scores(double[][] instruments, double[][] moments) =>
        IsLeastSquares ? base.Scores(instruments, moments) : _model.Scores(instruments, moments);

    public override double[][] Redraw(double[][] fields, double[] multipliers) => _model.Redraw(fields, multipliers);

    public override double[] ControlsInDraw(Vector theta, Vector drawn, double[] multipliers) =>
        _effects.InDraw(theta, drawn, multipliers);

    protected override FitResult DescribeRows(FitResult result, Estimate estimate)
    {
        if (!Reduced.Remover.Converged || !_linear.Plain.Remover.Converged)
        {
            estimate.Fail(
                "effects_not_converged",
                $"The effects could not be absorbed to full accuracy, as their levels are very weakly connected. Do "
                    + $"not rely on this fit. Keep to the largest connected set of levels, or absorb fewer effects."
            );
        }

        if (Approach == Approach.EfficientKernel)
            result = result with { RowColumns = [("weight", Reduced.Weights), .. result.RowColumns] };
        return WithRows(result, Design.Outcome, [_effects.Residual(estimate.Theta)]) with
        {
            Controls = _effects.Names,
            DroppedControls = DesignChecks.DroppedControls(_linear.Plain),
            Absorbed = [.. Design.Effects.Select(effect => new GroupSummary(effect.Name, effect.Levels.Count))],
        };
    }

    // The controls' own standard errors are seldom of interest, so only the regressors are checked.
    protected override void WarnOfRareLevels()
    {
        if (Run.Frequencies is null && Factor.RareLevels(_model.Names, Design.Regressors.Values) is { } warning)
            Run.Warn(warning.Code, warning.Text);
    }

    protected override FitResult Diagnose(FitResult result, Estimate estimate, bool ofMean)
    {
        if (!Design.HasInstruments)
            return result;

        InstrumentChecks checks = new(Run, _linear, Dependence, Approach)
        {
            FitHasBends = UsesBends,
            FitUsesOwnRow = true,
        };
        return checks.AddTo(result, estimate, Settings.Level, ofMean);
    }

    private LinearDesign DesignOf(FormulaModel formula)
    {
        LinearDesign design = formula.Linear(Run.Table, Settings.Exact);
        if (design.Outcome.Note is { } note)
            Run.Note($"{note}");
        if (Approach != Approach.None || !design.HasInstruments)
            return design;

        Run.Note($"Least squares ignores the instruments, and treats every regressor as exogenous.");
        return design with { Instruments = design.Regressors, HasInstruments = false };
    }

    private ReducedModel Bent(Dependence dependence)
    {
        ReducedModel bent = _linear.Bent;
        DesignChecks.RequireRows(bent, dependence);
        Require.That(
            bent.InstrumentCount >= bent.Regressors.Length,
            "collinear",
            $"The instruments are curved functions of the controls, and the bends leave nothing of them. Only the "
                + $"linear form of the controls identifies this model. If you accept that, use [[Bends = false]]."
        );
        return bent;
    }

    private KernelSpace VarianceKernel(Dependence dependence)
    {
        Conditioning given = Design.Given;
        if (Settings.VarianceGiven.Count > 0)
            given = new(Conditioning.Parse([.. Settings.VarianceGiven]), Run.Table, []);
        if (Settings.WeightBandwidth?.Values is not null)
            return _linear.KernelOn(given, Settings.WeightBandwidth);

        KernelSpace byRule = given == Design.Given ? _linear.Kernel : _linear.KernelOn(given, null);
        return EfficientWeights.CountingClusters(Run, byRule, dependence);
    }
}
