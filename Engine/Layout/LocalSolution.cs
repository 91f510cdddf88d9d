namespace GpuEstim.Engine.Layout;

/// <summary>The local problem of each row, solved.</summary>
/// <param name="Mass">Σ_j K_ij.</param>
/// <param name="Value">The maximum.</param>
/// <param name="Continued">The size of the polynomial continuation of ρ within the maximum.</param>
/// <param name="Unsolved">1 where the solver ran out of steps.</param>
/// <param name="Lambda">The maximiser, one column per moment.</param>
internal sealed record LocalSolution(
    double[] Mass,
    double[] Value,
    double[] Continued,
    double[] Unsolved,
    double[][] Lambda
);
