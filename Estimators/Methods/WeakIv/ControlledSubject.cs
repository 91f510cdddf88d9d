using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Diagnostics;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// A model with controls. Least squares removes them, and neighbours are found on the instruments alone. The
/// Jun–Pinkse test removes the bends too, since only it can draw on curvature.
/// </summary>
internal sealed class ControlledSubject : Subject
{
    private readonly Run _run;
    private readonly GpuEstim.WeakIv _settings;
    private readonly LinearModel _model;
    private readonly int _parameter;

    public ControlledSubject(Run run, GpuEstim.WeakIv settings, FormulaModel formula)
    {
        _run = run;
        _settings = settings;
        LinearDesign design = formula.Linear(run.Table, []);
        Check(design);
        _parameter = ChooseParameter(design);
        Dependence = DependenceChoice.Of(run, settings);

        DesignChecks.Before(design);
        _model = new(run, design);
        DesignChecks.After(_model.Plain, Dependence, run);
        FormulaChecks.RequireError(design.Outcome, _model.Plain.Tsls.Residual);
        Linear = MomentOf(_model.Plain);

        Constraints box = ParameterOptions.Box(settings, [Name]);
        Limits = new(box.Lower[0], box.Upper[0]);
    }

    public override string Name => Design.Regressors.Names[_parameter];

    public override Interval Limits { get; }

    public override Conditioning Given => Design.Given;

    public override Dependence Dependence { get; }

    public override LinearMoment Linear { get; }

    public override double[][] Instruments => _model.Plain.Instruments;

    private LinearDesign Design => _model.Design;

    private ReducedModel ForNeighbors => _settings.Bends == false ? _model.Plain : _model.Bent;

    public override List<PointTest> TestsWith(Neighbors neighbors)
    {
        ReducedModel reduced = ForNeighbors;
        DesignChecks.RequireRows(reduced, Dependence);
        double[] regressor = reduced.Regressors[_parameter];
        Require.That(
            regressor.Dot(regressor) > 0,
            "collinear",
            $"'{Name}' is a curved function of the controls, and the bends leave nothing of it. If you accept that "
                + $"the controls enter linearly, use [[Bends = false]]."
        );

        LinearMoment linear = MomentOf(reduced);
        JunPinkse statistic = new(_run, this, neighbors, linear.Controls, _settings.Alternative);
        return NeighborTests.Of(linear, statistic, 1 - _settings.Level);
    }

    public override WeakIvResult Describe(WeakIvResult result)
    {
        ControlRemover remover = _model.Plain.Remover;
        if (!remover.Converged)
        {
            _run.Warn(
                "effects_not_converged",
                $"The effects could not be absorbed to full accuracy, as their levels are very weakly connected. Do "
                    + $"not rely on these tests. Keep to the largest connected set of levels, or absorb fewer effects."
            );
        }

        return result with
        {
            Converged = remover.Converged,
            Endogenous = Design.Regressors.Names,
            Controls = [.. remover.Fit.Kept.Select(control => Design.Controls.Names[control])],
            DroppedControls = DesignChecks.DroppedControls(_model.Plain),
            Absorbed = [.. Design.Effects.Select(effect => new GroupSummary(effect.Name, effect.Levels.Count))],
        };
    }

    public override WeakIvResult Diagnose(WeakIvResult result)
    {
        Dependence counted = Dependence.Counting(ForNeighbors.ParameterCount(Dependence));
        bool hasControls = Design.Effects.Count > 0 || Design.Controls.Names.Length > 1;
        StrengthChecks checks = new(_run, _model, counted)
        {
            LeansOnControls = hasControls && _settings.Bends == false,
        };
        return checks.AddTo(result);
    }

    private void Check(LinearDesign design)
    {
        if (design.Outcome.Note is { } note)
            _run.Note($"{note}");
        Require.That(
            design.HasInstruments,
            "too_few_instruments",
            $"There is no excluded instrument. Name the regressor and its instruments, as in y ~ c | x ~ z."
        );
        Require.That(
            _settings.Start.Count == 0,
            "not_applicable",
            $"The tests of a model with controls have no search to start. Leave out [[Start]]."
        );
    }

    private int ChooseParameter(LinearDesign design)
    {
        string[] regressors = design.Regressors.Names;
        if (_settings.Parameter is not { } name)
        {
            if (regressors.Length > 1)
                throw WhichParameter(regressors[0], Phrase.Empty);
            return 0;
        }

        int place = ParameterNames.IndexOf(name, [.. regressors, .. design.Controls.Names], $"[[Null]]");
        Require.That(
            place < regressors.Length,
            "not_applicable",
            $"'{name}' is a control, which these tests remove. Test an endogenous regressor, or write the two-part "
                + $"formula y ~ x + c | z + c, in which any coefficient can be tested."
        );
        return place;
    }

    private LinearMoment MomentOf(ReducedModel reduced)
    {
        double[][] slopes = Array.ConvertAll(reduced.Regressors, regressor => regressor.Times(-1));
        double[][] others = [.. slopes[.._parameter], .. slopes[(_parameter + 1)..]];
        return new LinearMoment(Partialling.Of(reduced), 0, reduced.Outcome, slopes[_parameter], others).Centred();
    }
}
