using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Series;

/// <summary>The Taylor coefficients about zero of ρ, ρ′ or −ρ″.</summary>
/// <param name="Coefficients">From the power 0 up.</param>
/// <param name="Derivative">0 for ρ, 1 for ρ′, and 2 for −ρ″.</param>
internal sealed record TaylorSeries(double[] Coefficients, int Derivative)
{
    public const int Length = 16;

    public static TaylorSeries Of(Divergence divergence, int derivative)
    {
        double[] coefficients = divergence.Series(Length, bend: derivative == 2);
        if (derivative > 0)
            return new(coefficients, derivative);

        double[] integrated = new double[Length];
        for (int k = 1; k < Length; k++)
            integrated[k] = coefficients[k - 1] / k;
        return new(integrated, derivative);
    }
}
