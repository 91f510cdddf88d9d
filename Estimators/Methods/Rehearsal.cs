using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods;

/// <summary>
/// The steps of a fit on a few made-up rows, so that their code is loaded and compiled before a real fit needs it.
/// </summary>
internal static class Rehearsal
{
    private const int Rows = 40;

    /// <summary>The costliest step to compile comes first, since the real fit reaches it late.</summary>
    /// <param name="local">Include the local multipliers.</param>
    public static void Run(bool local)
    {
        double[] x = Columns.Of(Rows, i => i);
        double[] y = Columns.Of(Rows, i => Sampling.Uniform(1, 0, i) - 0.5);
        Smoother Open(Kernel kernel) => new(EngineChoice.Host(new(1)), new([x], [Rows / 2], null, kernel, dense: true));
        if (local)
        {
            using Smoother smoother = Open(Kernel.Biweight);
            Divergence divergence = new(-1, Rows);
            double[][] lambda = smoother.Solve(divergence, [y]).Lambda;
            smoother.TiltedSums(divergence, lambda, [y], lambda, bend: false, transposed: true);
        }

        _ = new Independence(Rows).Variance(Sandwich.Influence(new Symmetric(Columns.Cross([x, y], [x, y])), [x, y]));
        using (Smoother pilot = Open(Kernel.Gaussian))
            pilot.Sums([y]);
        new RowMatrices([x]).Inverse().Apply([y]);
        _ = Distributions.NormalTail(Distributions.NormalCritical(0.025));
    }
}
