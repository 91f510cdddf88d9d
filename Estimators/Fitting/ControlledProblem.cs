using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Diagnostics;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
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
    private readonly LinearDesign _design;
    private readonly ControlRemover _remover;
    private readonly ControlledModel _model;
    private readonly ControlEffects _effects;
    private readonly string[] _names;
    private readonly string[] _droppedControls;
    private readonly bool _firstRemovalConverged;

    // Null where there is nothing to check. Once they are made, they no longer hold the model under the user's weights.
    private readonly Lazy<InstrumentChecks>? _checks;

    public ControlledProblem(Run run, SmoothingEstimator settings, FormulaModel formula, Approach approach)
        : base(run, settings, approach)
    {
        _design = DesignOf(formula);
        ControlOptions.Check(settings, approach, _design);
        ControlOptions.RequireExogenousVariance(settings, formula, run.Table);
        Dependence dependence = DependenceChoice.Of(run, settings);

        LinearModel linear = CheckedModel(formula, dependence);
        ReducedModel reduced = UsesBends ? Bent(linear, dependence) : linear.Plain;
        _droppedControls = DesignChecks.DroppedControls(linear.Plain);
        _firstRemovalConverged = reduced.Remover.Converged;
        if (_design.HasInstruments && settings.At is null)
            _checks = ChecksOf(linear, dependence.Counting(reduced.ParameterCount(dependence)));
        if (approach == Approach.EfficientKernel)
            reduced = UnderEfficientWeights(linear, reduced, dependence);

        bool usesKernel = approach is Approach.Kernel or Approach.EfficientKernel;
        _remover = reduced.Remover;
        _model = new(run.Table, reduced, withIndices: usesKernel);
        _effects = new(reduced);
        _names = [.. _model.Names, .. _effects.Names];

        FirstStage = usesKernel ? null : reduced.FirstStage;
        Dependence = dependence.Counting(reduced.ParameterCount(dependence));
        Constraints = ParameterOptions.Constrain(_model, settings);
        At = ParameterOptions.At(settings, _model.Names);
        Restrictions = ParameterOptions.Restrictions(settings, _names);
    }

    /// <summary>Least squares on the instruments less the controls. A kernel method has no use for it.</summary>
    public WeightedFit? FirstStage { get; }

    /// <summary>a: the row weights that the moments hold.</summary>
    public double[] Weights => _remover.Weights;

    public override BoundModel Model => _model;

    public override Constraints Constraints { get; }

    public override Dependence Dependence { get; }

    public override Restriction[] Restrictions { get; }

    public override Vector? At { get; }

    public override string[] Endogenous => _design.HasInstruments ? _model.Names : [];

    // The start is two-stage least squares, unless the user gave one.
    public override bool HasSureStart => Settings.Start.Count == 0 && _checks?.Value.IsAmplyLinear == true;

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
        if (!_remover.Converged || !_firstRemovalConverged)
        {
            estimate.Fail(
                "effects_not_converged",
                $"The effects could not be absorbed to full accuracy, as their levels are very weakly connected. Do "
                    + $"not rely on this fit. Keep to the largest connected set of levels, or absorb fewer effects."
            );
        }

        if (Approach == Approach.EfficientKernel)
            result = result with { RowColumns = [("weight", Weights), .. result.RowColumns] };
        return WithRows(result, _design.Outcome, [_effects.Residual(estimate.Theta)]) with
        {
            Controls = _effects.Names,
            DroppedControls = _droppedControls,
            Absorbed = [.. _design.Effects.Select(effect => new GroupSummary(effect.Name, effect.Levels.Count))],
        };
    }

    // The controls' own standard errors are seldom of interest, so only the regressors are checked.
    protected override void WarnOfRareLevels()
    {
        if (Run.Frequencies is null && Factor.RareLevels(_model.Names, _design.Regressors.Values) is { } warning)
            Run.Warn(warning.Code, warning.Text);
    }

    protected override FitResult Diagnose(FitResult result, Estimate estimate, bool ofMean) =>
        _checks?.Value.AddTo(result, estimate, Settings.Level, ofMean) ?? result;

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

    private LinearModel CheckedModel(FormulaModel formula, Dependence dependence)
    {
        DesignChecks.Before(_design);
        LinearModel linear = new(Run, _design, InstrumentChecks.BandwidthFor(_design.Given, Settings));
        DesignChecks.After(linear.Plain, dependence, Run);
        ControlOptions.RequireHarmlessMatching(Settings, formula, linear.Plain, Run.Table);
        if (!IsLeastSquares)
        {
            FormulaChecks.RequireError(_design.Outcome, linear.Plain.Tsls.Residual);
            DesignChecks.WarnOfFreeConstant(linear.Plain, Run);
        }

        return linear;
    }

    private Lazy<InstrumentChecks> ChecksOf(LinearModel linear, Dependence dependence) =>
        new(() => new(Run, linear, dependence, Approach, fitHasBends: UsesBends) { FitUsesOwnRow = true });

    private ReducedModel UnderEfficientWeights(LinearModel linear, ReducedModel reduced, Dependence dependence)
    {
        KernelSpace kernel = EfficientWeights.Anchored(Run, VarianceKernel(linear, dependence), Anchors);
        double[] weights = EfficientWeights.Of(Run, linear.Plain, kernel);

        // The checks need the controls under the user's weights, which are about to be overwritten.
        _ = _checks?.Value;
        Run.Stage("removing the controls under the new weights");
        return reduced.TurnedTo(weights);
    }

    private static ReducedModel Bent(LinearModel linear, Dependence dependence)
    {
        ReducedModel bent = linear.Bent;
        DesignChecks.RequireRows(bent, dependence);
        Require.That(
            bent.InstrumentCount >= bent.Regressors.Length,
            "collinear",
            $"The instruments are curved functions of the controls, and the bends leave nothing of them. Only the "
                + $"linear form of the controls identifies this model. If you accept that, use [[Bends = false]]."
        );
        return bent;
    }

    private KernelSpace VarianceKernel(LinearModel linear, Dependence dependence)
    {
        Conditioning given = _design.Given;
        if (Settings.VarianceGiven.Count > 0)
            given = new(Conditioning.Parse([.. Settings.VarianceGiven]), Run.Table, []);
        if (Settings.WeightBandwidth?.Values is not null)
            return linear.KernelOn(given, Settings.WeightBandwidth);

        KernelSpace byRule = given == _design.Given ? linear.Kernel : linear.KernelOn(given, null);
        return EfficientWeights.CountingClusters(Run, byRule, dependence);
    }
}
