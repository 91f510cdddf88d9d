using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Multipliers;

/// <summary>
/// A member of the Cressie–Read family, by its dual ρ(v) = (1 − (1 − γv)^((γ+1)/γ))/(γ + 1).
/// Outside [<see cref="Low"/>, <see cref="High"/>] ρ continues as its second-order Taylor polynomial.
/// </summary>
/// <remarks>
/// The interval keeps 1 − γv within [1/n, n], which at γ = −1 is the log* of empirical likelihood.
/// Near γ = 0 that bound recedes, and a second one keeps ρ′ within e^±30. Both move continuously with γ.
/// </remarks>
internal sealed class Divergence
{
    private const double LargestLogSlope = 30;

    public Divergence(double gamma, int rows)
    {
        Gamma = gamma;
        double logSlope = Math.Min(Math.Log(Math.Max(rows, 2)) / Math.Abs(gamma), LargestLogSlope);
        Low = ArgumentAt(logSlope);
        High = ArgumentAt(-logSlope);
    }

    public double Gamma { get; }

    public double Low { get; }

    public double High { get; }

    public Tilt<DoubleLane> At(double v) =>
        Gamma switch
        {
            -1 => new Rho<DoubleLane>(this).At<LogCarrier<DoubleLane>>(new(v)),
            0 => new Rho<DoubleLane>(this).At<ExpCarrier<DoubleLane>>(new(v)),
            _ => new Rho<DoubleLane>(this).At<PowerCarrier<DoubleLane>>(new(v)),
        };

    /// <summary>The first Taylor coefficients about zero of ρ′, or of −ρ″.</summary>
    public double[] Series(int terms, bool bend)
    {
        double[] coefficients = new double[terms];
        coefficients[0] = 1;
        for (int k = 1; k < terms; k++)
            coefficients[k] = -coefficients[k - 1] * (1 - (bend ? k : k - 1) * Gamma) / k;
        return coefficients;
    }

    // The v at which log ρ′(v) = log(1 − γv)/γ takes a given value.
    private double ArgumentAt(double logSlope)
    {
        if (Gamma == 0)
            return -logSlope;
        Elementary<DoubleLane>.Exp2(new(Gamma * logSlope * Elementary<DoubleLane>.Log2E), out DoubleLane lessOne);
        return -lessOne.Value / Gamma;
    }
}
