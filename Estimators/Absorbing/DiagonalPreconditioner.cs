using System.Runtime.CompilerServices;
using static GpuEstim.Engine.Arithmetic.Jit;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>Divides by each level's weight. It costs nothing, and is enough where many movers mix the levels.</summary>
internal sealed class DiagonalPreconditioner : IPreconditioner
{
    // A cell that is lighter than this share of the whole could be a bridge too faint to show in the slope.
    private const double LeastWeightShare = 1e-10;

    private readonly double[] _inverses;

    [MethodImpl(HotLoop)]
    public DiagonalPreconditioner(ReducedSystem system)
    {
        Cells cells = system.Cells;
        int width = cells.Others.Length;
        double[] diagonal = new double[cells.LevelCount];
        double total = 0;
        double lightest = double.PositiveInfinity;
        foreach (int group in cells.Movers)
        {
            for (int cell = cells.FirstCell[group]; cell < cells.FirstCell[group + 1]; cell++)
            {
                double weight = system.CellWeights[cell];
                double withinGroup = weight * (1 - weight * system.InverseGroupWeights[group]);
                for (int slot = cell * width; slot < (cell + 1) * width; slot++)
                    diagonal[cells.Levels[slot]] += withinGroup;
                total += weight;
                if (weight > 0 && weight < lightest)
                    lightest = weight;
            }
        }

        _inverses = Array.ConvertAll(diagonal, value => value > 0 ? 1 / value : 0);
        IsTrusted = lightest >= LeastWeightShare * total;
    }

    public bool IsTrusted { get; }

    /// <summary>Few, since factoring is then the quicker way.</summary>
    public int MostSlowSteps => 3;

    [MethodImpl(HotLoop)]
    public void Apply(Four[] gradient, Four[] scaled)
    {
        for (int level = 0; level < gradient.Length; level++)
            scaled[level] = gradient[level] * _inverses[level];
    }
}
