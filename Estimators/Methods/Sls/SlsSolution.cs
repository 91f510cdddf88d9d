using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>What the choice of bandwidth showed to be amiss.</summary>
internal enum Doubt
{
    None,
    FlatLink,
    NarrowBandwidth,
}

/// <summary>A criterion with its minima.</summary>
/// <param name="Criterion">Holds the rows that are left after trimming.</param>
/// <param name="Minima">The best first.</param>
/// <param name="Weights">W on all rows.</param>
/// <param name="Doubt">From the choice of bandwidth.</param>
internal sealed record SlsSolution(SlsCriterion Criterion, Minimum[] Minima, double[] Weights, Doubt Doubt)
{
    public Vector Theta { get; } = Criterion.Theta(Minima[0].Theta);

    public double Bandwidth { get; } = Criterion.Bandwidth(Minima[0].Theta);

    public double Value => Minima[0].Value;

    /// <summary>The θ of every minimum.</summary>
    public Vector[] Thetas => Array.ConvertAll(Minima, minimum => Criterion.Theta(minimum.Theta));

    /// <summary>The criterion at one point, with no search.</summary>
    public static SlsSolution At(Vector point, Run run, SlsCriterion criterion, double[] weights)
    {
        double value = new Minimizer(run, criterion).Evaluate([new(point, NeedsGradient: false)])[0].Value;
        return new(criterion, [new(point, value, Ending.Converged)], weights, Doubt.None);
    }
}
