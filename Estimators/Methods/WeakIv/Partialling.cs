using GpuEstim.Estimators.Absorbing;
using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>M: what a test removes from every variable by weighted least squares.</summary>
/// <param name="Remover">Does it.</param>
/// <param name="Effects">The absorbed effects.</param>
/// <param name="Reduced">The model with controls that they belong to; null for any other model.</param>
internal sealed record Partialling(ControlRemover Remover, IReadOnlyList<AbsorbedEffect> Effects, ReducedModel? Reduced)
{
    // An instrument of which the controls and the instruments before it leave less than this share adds nothing.
    private const double LeastNewShare = 1e-6;

    /// <summary>ω, or ones.</summary>
    public double[] Weights => Remover.Weights;

    // Unweighted two-part formulas and moments go through this, which keeps their released numbers to the last digit.
    private Basis? Unweighted { get; init; }

    public static Partialling Of(ReducedModel reduced) => new(reduced.Remover, reduced.Design.Effects, reduced);

    public static Partialling Of(Run run, double[][] controls)
    {
        Absorber noEffects = new([], run.Weights, run.Workers);
        double[] weights = run.Weights ?? Columns.Constant(run.Rows, 1);
        return new(ControlRemover.Of(noEffects, weights, controls), [], null)
        {
            Unweighted = run.Weights is null ? new(controls) : null,
        };
    }

    public double[] Residual(double[] column) => Unweighted?.Residual(column) ?? Remover.Residuals([column])[0];

    /// <summary>Q: it spans the controls less the effects, and Q'ωQ is the identity.</summary>
    public double[][] Orthonormal() => Unweighted?.Vectors ?? Remover.Fit.Orthonormal();

    public double[] RootWeights() => Weights.Map(Math.Sqrt);

    /// <summary>An orthonormal basis of √ω Z̃, for columns Z that are free of the effects.</summary>
    public Basis BasisOf(double[][] columns)
    {
        double[] roots = RootWeights();
        double[][] rests = Remover.Fit.Regress(columns).Residuals;
        List<double[]> candidates = [];
        List<double> leastLengths = [];
        for (int c = 0; c < columns.Length; c++)
        {
            double[] rest = rests[c].Times(roots);
            double leastLength = LeastNewShare * WeightedFit.Norm(columns[c], Weights);
            if (!(Math.Sqrt(rest.Dot(rest)) > leastLength))
                continue;
            candidates.Add(rest);
            leastLengths.Add(leastLength);
        }

        return LongEnough(candidates, leastLengths);
    }

    /// <summary>The parameters removed, with the levels of the effects that no cluster nests.</summary>
    public int Count(Dependence dependence) =>
        Reduced is null ? Remover.Fit.Kept.Count : Reduced.ParameterCount(dependence) - Reduced.Regressors.Length;

    /// <summary>The papers' own models on independent rows keep the papers' normal and χ² distributions.</summary>
    public bool IsAsInPapers(Dependence dependence) => Reduced is null && dependence.Units is null;

    // A basis measures a column's new part against that column, but here the controls' part of it must count too.
    private static Basis LongEnough(List<double[]> columns, List<double> leastLengths)
    {
        Basis basis = new(columns);
        double[][] vectors = basis.Vectors;
        for (int k = 0; k < vectors.Length; k++)
        {
            int column = basis.Kept[k];
            if (vectors[k].Dot(columns[column]) > leastLengths[column])
                continue;

            columns.RemoveAt(column);
            leastLengths.RemoveAt(column);
            return LongEnough(columns, leastLengths);
        }

        return basis;
    }
}
