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

    private readonly Rho<DoubleLane> _rho;

    public Divergence(double gamma, int rows)
    {
        Gamma = gamma;
        double logRows = Math.Log(Math.Max(rows, 2));
        double logSlope = Math.Min(logRows / Math.Abs(gamma), LargestLogSlope);
        Low = ArgumentAt(logSlope);
        High = ArgumentAt(-logSlope);
        _rho = new(this);
    }

    public double Gamma { get; }

    public double Low { get; }

    public double High { get; }

    /// <summary>ρ and its derivatives at one argument.</summary>
    public Tilt<DoubleLane> At(double v) =>
        Gamma switch
        {
            -1 => At<LogCarrier<DoubleLane>>(v),
            0 => At<ExpCarrier<DoubleLane>>(v),
            _ => At<PowerCarrier<DoubleLane>>(v),
        };

    /// <summary>The first Taylor coefficients about zero of ρ′, or of −ρ″.</summary>
    public double[] Series(int terms, bool bend)
    {
        double[] coefficients = new double[terms];
        coefficients[0] = 1;
        for (int k = 1; k < terms; k++)
        {
            // The binomial series of (1 − γv)^(1/γ). For −ρ″ the power is one less.
            int order = bend ? k : k - 1;
            coefficients[k] = -coefficients[k - 1] * (1 - order * Gamma) / k;
        }

        return coefficients;
    }

    // Apart, so that each carrier has an inlining budget of its own.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private Tilt<DoubleLane> At<TCarrier>(double v)
        where TCarrier : struct, ICarrier<DoubleLane>
    {
        DoubleLane argument = new(v);
        return _rho.At<TCarrier>(argument);
    }

    // The v at which log ρ′(v) = log(1 − γv)/γ takes a given value.
    private double ArgumentAt(double logSlope)
    {
        if (Gamma == 0)
            return -logSlope;

        // v = (1 − exp(γ·logSlope))/γ, without cancellation for a small γ.
        DoubleLane exponent = new(Gamma * logSlope * Elementary<DoubleLane>.Log2E);
        Elementary<DoubleLane>.Exp2(exponent, out DoubleLane lessOne);
        return -lessOne.Value / Gamma;
    }
}
