using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>A criterion with its minima.</summary>
/// <param name="Criterion">Holds the rows that are left after trimming.</param>
/// <param name="Minima">The best first.</param>
/// <param name="Weights">W on all rows.</param>
/// <param name="Limit">The end of its range that the bandwidth ran to.</param>
internal sealed record SlsSolution(SlsCriterion Criterion, Minimum[] Minima, double[] Weights, Limit Limit)
{
    public Vector Theta { get; } = Criterion.Theta(Minima[0].Theta);

    public double Bandwidth { get; } = Criterion.Bandwidth(Minima[0].Theta);

    public double Value => Minima[0].Value;

    /// <summary>The θ of every minimum.</summary>
    public Vector[] Thetas => Array.ConvertAll(Minima, minimum => Criterion.Theta(minimum.Theta));
}
