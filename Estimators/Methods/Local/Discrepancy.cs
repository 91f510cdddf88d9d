using GpuEstim.Engine.Arithmetic;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>
/// The map from a row's dual maximum P to its term of the criterion: (S^−γ − 1)/(γ(γ + 1)) with S = 1 − (γ + 1)P for
/// the md form, and P itself otherwise. Below S = 1/n it continues as a parabola.
/// </summary>
internal sealed class Discrepancy(double gamma, bool minimumDistance, int rows)
{
    // The P at which S is 1/n.
    private readonly double _largest =
        gamma > -1 ? (1 - 1.0 / Math.Max(rows, 2)) / (gamma + 1) : double.PositiveInfinity;

    public bool IsIdentity => !minimumDistance || gamma == -1;

    /// <summary>Whether no distribution on the neighbours meets the moment, or nearly none.</summary>
    public bool IsBeyond(double maximum) => maximum > _largest;

    /// <summary>The term, with its first two derivatives.</summary>
    public (double Value, double Slope, double Bend) At(double maximum)
    {
        if (IsIdentity)
            return (maximum, 1, 0);

        double inside = Math.Min(maximum, _largest);
        double s = 1 - (gamma + 1) * inside;

        // P is tiny near the estimate, so log S and S^−γ − 1 are taken without forming 1 + a small number.
        double logS = Elementary<DoubleLane>.Log1P(new(-(gamma + 1) * inside)).Value;
        DoubleLane exponent = new(-gamma * logS * Elementary<DoubleLane>.Log2E);
        double power = Elementary<DoubleLane>.Exp2(exponent, out DoubleLane powerLessOne).Value;

        double value = gamma == 0 ? -logS : powerLessOne.Value / (gamma * (gamma + 1));
        double slope = power / s;
        double bend = (gamma + 1) * (gamma + 1) * slope / s;

        double beyond = maximum - inside;
        return (value + beyond * (slope + 0.5 * bend * beyond), slope + bend * beyond, bend);
    }

    /// <summary>The sum of the terms of the kept rows.</summary>
    public double Total(double[] maxima, double[] kept)
    {
        double[] terms = IsIdentity ? maxima : Array.ConvertAll(maxima, maximum => At(maximum).Value);
        return kept.Dot(terms);
    }
}
