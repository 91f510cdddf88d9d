using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Controls;

/// <summary>A linear model with its controls removed from every variable: ỹ = X̃θ + ũ, with instruments Z̃.</summary>
internal sealed class ReducedModel
{
    private WeightedFit? _firstStage;
    private TwoStage? _tsls;

    public ReducedModel(LinearDesign design, ControlRemover remover)
    {
        Design = design;
        Remover = remover;
        double[][] regressors = design.Regressors.Values;
        double[][] instruments = design.HasInstruments ? design.Instruments.Values : [];
        double[][] variables = [design.Outcome.Values, .. regressors, .. instruments];
        double[][] rest = remover.Residuals(variables);

        // What the controls explain in full becomes exactly zero, so that no fit leans on its rounding errors.
        for (int c = 0; c < rest.Length; c++)
        {
            if (!ControlRemover.Survives(variables[c], rest[c], Weights))
                rest[c] = new double[rest[c].Length];
        }

        Outcome = rest[0];
        Regressors = rest[1..(1 + regressors.Length)];
        Instruments = design.HasInstruments ? rest[(1 + regressors.Length)..] : Regressors;
    }

    /// <summary>The variables as they were.</summary>
    public LinearDesign Design { get; }

    public ControlRemover Remover { get; }

    /// <summary>a.</summary>
    public double[] Weights => Remover.Weights;

    /// <summary>ỹ.</summary>
    public double[] Outcome { get; }

    /// <summary>X̃.</summary>
    public double[][] Regressors { get; }

    /// <summary>Z̃.</summary>
    public double[][] Instruments { get; }

    /// <summary>Least squares on Z̃.</summary>
    public WeightedFit FirstStage => _firstStage ??= new(Instruments, Weights);

    /// <summary>d: the instruments that are not collinear with each other or with the controls.</summary>
    public int InstrumentCount => FirstStage.Kept.Count;

    public TwoStage Tsls => _tsls ??= new(Outcome, Regressors, FirstStage, Weights);

    /// <summary>ỹ − X̃θ.</summary>
    public double[] Residual(Vector theta) => Columns.Combine(Outcome, Regressors, (-theta).AsArray());

    /// <summary>ZΠ, from the instruments as they were and the coefficients Π of X̃ on Z̃.</summary>
    public double[][] InstrumentIndices()
    {
        double[][] instruments = [.. FirstStage.Kept.Select(c => Design.Instruments.Values[c])];
        double[] zero = new double[Outcome.Length];
        return Array.ConvertAll(Regressors, x => Columns.Combine(zero, instruments, FirstStage.Coefficients(x)));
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
}
