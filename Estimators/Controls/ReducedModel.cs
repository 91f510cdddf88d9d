using GpuEstim.Estimators.Absorbing;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Controls;

/// <summary>A linear model with its controls removed from every variable: ỹ = X̃θ + ũ, with instruments Z̃.</summary>
internal sealed class ReducedModel
{
    // ỹ, X̃ and any excluded Z̃.
    private readonly double[][] _rests;
    private WeightedFit? _firstStage;
    private TwoStage? _tsls;

    private ReducedModel(LinearDesign design, ControlRemover remover, Regressions onControls, ReducedModel? unbent)
    {
        Design = design;
        Remover = remover;
        Unbent = unbent ?? this;
        OnControls = onControls.Coefficients;
        _rests = ControlRemover.SurvivorsOrZero(VariablesOf(design), onControls.Residuals, Weights);

        int firstInstrument = 1 + design.Regressors.Names.Length;
        Equation = new(_rests[0], _rests[1..firstInstrument]);
        Instruments = design.HasInstruments ? _rests[firstInstrument..] : Regressors;
    }

    /// <summary>The variables as they were.</summary>
    public LinearDesign Design { get; }

    public ControlRemover Remover { get; }

    /// <summary>The model without its bends, under the same weights.</summary>
    public ReducedModel Unbent { get; }

    /// <summary>The coefficients on the controls of y, of each regressor, and of each excluded instrument.</summary>
    public double[][] OnControls { get; }

    /// <summary>a.</summary>
    public double[] Weights => Remover.Weights;

    public Equation Equation { get; }

    /// <summary>ỹ.</summary>
    public double[] Outcome => Equation.Outcome;

    /// <summary>X̃.</summary>
    public double[][] Regressors => Equation.Regressors;

    /// <summary>Z̃.</summary>
    public double[][] Instruments { get; }

    /// <summary>Least squares on Z̃.</summary>
    public WeightedFit FirstStage => _firstStage ??= new(Instruments, Weights);

    /// <summary>d: the instruments that are not collinear with each other or with the controls.</summary>
    public int InstrumentCount => FirstStage.Kept.Count;

    public TwoStage Tsls => _tsls ??= new(Outcome, Regressors, FirstStage, Weights);

    /// <summary>Removes the controls as stated. The absorber has the same weights.</summary>
    public static ReducedModel Of(LinearDesign design, Absorber absorber, double[] weights)
    {
        double[][] controls = design.Controls.Values;
        double[][] within = absorber.Within([.. controls, .. VariablesOf(design)]);
        ControlRemover remover = ControlRemover.Of(absorber, weights, controls, within[..controls.Length]);
        Regressions onControls = remover.Fit.Regress(within[controls.Length..], overwrite: absorber.HasEffects);
        return new(design, remover, onControls, unbent: null);
    }

    /// <summary>The model with bends among its controls, or this one if they add nothing. It overwrites them.</summary>
    public ReducedModel With(double[][] bends)
    {
        if (bends.Length == 0)
            return this;

        ControlRemover remover = Remover.With(bends);
        if (remover.Fit.Kept.Count == Remover.Fit.Kept.Count)
            return this;
        return new(Design, remover, remover.Fit.Regress(_rests), Unbent);
    }

    /// <summary>
    /// The same under other weights. A control or a bend that was left out stays out. The new model takes over the
    /// memory of the controls, so the <see cref="Remover"/> of this one, bent or not, must not be used again.
    /// </summary>
    public ReducedModel TurnedTo(double[] weights)
    {
        // The old weights' effects are out of these already, which leaves less to iterate on.
        double[][] controls = Remover.Fit.KeptOrZero();
        int stated = Design.Controls.Names.Length;
        ControlRemover remover = Remover.Under(weights, controls[..stated]);
        ReducedModel unbent = new(Design, remover, remover.Regress(VariablesOf(Design)), unbent: null);
        return unbent.With(controls[stated..]);
    }

    /// <summary>ỹ − X̃θ.</summary>
    public double[] Residual(Vector theta) => Equation.Residual(theta);

    /// <summary>ZΠ, from the instruments as they were and the coefficients Π of X̃ on Z̃.</summary>
    public double[][] InstrumentIndices()
    {
        double[][] instruments = [.. FirstStage.Kept.Select(c => Design.Instruments.Values[c])];
        double[][] slopes = Array.ConvertAll(Regressors, FirstStage.Coefficients);
        if (instruments.Length == 0)
            return Array.ConvertAll(Regressors, regressor => new double[regressor.Length]);
        return Columns.Mix(Matrix.Build.DenseOfRowArrays(slopes), instruments);
    }

    /// <summary>
    /// K, as fixest counts it: the coefficients, and the levels of the effects that no cluster nests.
    /// </summary>
    public int ParameterCount(Dependence dependence)
    {
        int count = Regressors.Length + Remover.Fit.Kept.Count;
        if (Design.Effects.Count > 0)
            count++;
        foreach (AbsorbedEffect effect in Design.Effects)
        {
            if (!dependence.Nests(effect.Levels))
                count += effect.Levels.Count - 1;
        }

        return count;
    }

    private static double[][] VariablesOf(LinearDesign design)
    {
        double[][] instruments = design.HasInstruments ? design.Instruments.Values : [];
        return [design.Outcome.Values, .. design.Regressors.Values, .. instruments];
    }
}
