using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>A single-index model tied to its rows, with the options that bear on its parameters.</summary>
internal sealed class IndexProblem
{
    public IndexProblem(Run run, GpuEstim.Sls settings, Model model)
    {
        Run = run;
        Settings = settings;
        Model = model;
        (Outcome, Index) = Bind(model);
        CheckData();
        RequireFixedOneAlone();

        At = ParameterOptions.At(settings, Index.Names);
        Box = At is null ? ParameterOptions.Box(settings, Index.Names) : new(At.ToArray(), At.ToArray());
        Restrictions = ParameterOptions.Restrictions(settings, Index.Names);
        Trimming = settings.TrimTails is { } share ? new(Index.Regressors, share) : null;
        Dependence = DependenceChoice.Of(run, settings);
        if (settings.VarianceInForce == Variance.Bootstrap)
            Resampling.RequireBlocks(Dependence);
    }

    public Run Run { get; }

    public GpuEstim.Sls Settings { get; }

    public Model Model { get; }

    public Outcome Outcome { get; }

    public IndexFunction Index { get; }

    /// <summary>The point at which the criterion alone is wanted, if there is one.</summary>
    public Vector? At { get; }

    /// <summary>The limits of θ. They hold it at <see cref="At"/>, if that is given.</summary>
    public Constraints Box { get; }

    public Restriction[] Restrictions { get; }

    public TailTrimming? Trimming { get; }

    public Dependence Dependence { get; }

    public Kernel Kernel => Settings.Kernel ?? Kernel.Gaussian;

    public double? GivenBandwidth => Settings.Bandwidth.Values?[0];

    public bool IsBandwidthAutomatic => Settings.Bandwidth == Bandwidth.Auto;

    /// <summary>A fit needs more rows than this: the parameters, and the link's level and slope.</summary>
    public int Unknowns => Index.Names.Length + 2;

    private (Outcome, IndexFunction) Bind(Model model)
    {
        if (model is IndexModel general)
            return (Outcome.Of(general.Outcome, Run.Table), general.IndexOn(Run));
        if (model is not FormulaModel formula)
        {
            throw new InputException(
                "not_applicable",
                $"[[Sls]] takes a formula or an index, not moments. Write the model as y ~ x1 + x2, or use "
                    + $"[[Model.Index]]."
            );
        }

        Require.That(
            !formula.HasControls,
            "not_applicable",
            $"[[Sls]] cannot remove controls or absorb effects, since they act inside the link. List them among the "
                + $"regressors, as in y ~ x + w + factor(g), and leave out any |, [[Controls]] and [[Absorb]]."
        );
        bool mayRenormalize = Settings.At is null && GivenBandwidth is null;
        return (Outcome.Of(formula.Parsed.Outcome, Run.Table), LinearIndex.Of(Run, formula.Parsed, mayRenormalize));
    }

    private void CheckData()
    {
        if (Outcome.Note is { } note)
            Run.Note($"{note}");
        Require.That(
            Outcome.Values.DistinctUpTo(2) == 2,
            "invalid_data",
            $"The outcome '{Outcome.Name}' is constant in the rows used, so there is nothing to explain. Check the "
                + $"column, and which rows are left out."
        );
        if (Run.Rows <= Unknowns)
            throw Sample.TooFewRows(Run.Rows, Unknowns);
        if (!Array.Exists(Index.Regressors, IndexFunction.IsContinuous))
            Run.Warn(
                "no_continuous_regressor",
                $"No regressor is continuous, so the coefficients may not be identified."
            );
    }

    private void RequireFixedOneAlone()
    {
        if (Index is not LinearIndex linear)
            return;

        string name = linear.Normalized;
        bool hasValue = Settings.Start.ContainsKey(name) || Settings.At?.ContainsKey(name) == true;
        Require.That(
            !hasValue && !Settings.Bounds.ContainsKey(name),
            "unknown_parameter",
            $"The coefficient of '{name}' is fixed at 1. Give values for the others only: "
                + $"{string.Join(", ", Index.Names)}."
        );
        Require.That(
            Settings.Tests.All(test => test.Split('=')[0].Trim() != name),
            "invalid_restriction",
            $"The coefficient of '{name}' is fixed at 1, so it cannot be tested. Put another continuous regressor "
                + $"first."
        );
    }
}
