using GpuEstim.Estimators.Numerics;
using MathNet.Numerics.Integration;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The conditional likelihood ratio ½[S'S − T'T + √((S'S − T'T)² + 4(S'T)²)], where S is standard normal under the null
/// and T measures the instruments' strength.
/// </summary>
internal static class ConditionalRatio
{
    private const double Tiny = 1e-300;

    private static readonly GaussLegendreRule Quadrature = new(0, 1, 128);

    /// <param name="gap">S'S − T'T.</param>
    /// <param name="cross">4(S'T)².</param>
    public static double Of(double gap, double cross)
    {
        // With strong instruments the gap is far below zero, and the plain form would cancel.
        double root = Math.Sqrt(gap * gap + cross);
        return gap > 0 ? 0.5 * (gap + root) : 0.5 * cross / Math.Max(root - gap, Tiny);
    }

    /// <summary>P(CLR &gt; statistic | T'T), as one integral over the angle between S and T.</summary>
    public static double Tail(double statistic, double strength, int instruments)
    {
        if (instruments == 1 || statistic <= 0)
            return Distributions.ChiSquareTail(statistic, 1);

        double tail = 0;
        double total = 0;
        for (int k = 0; k < Quadrature.Order; k++)
        {
            // With many strong instruments the integrand steps near zero, so the nodes are crowded there.
            double node = Quadrature.GetAbscissa(k);
            (double sin, double cos) = Math.SinCos(Math.PI / 2 * node * node * node);
            double weight = Quadrature.GetWeight(k) * node * node * Math.Pow(cos, instruments - 2);
            double threshold = (strength + statistic) / (1 + strength * sin * sin / statistic);
            tail += weight * Distributions.ChiSquareTail(threshold, instruments);
            total += weight;
        }

        return tail / total;
    }
}
