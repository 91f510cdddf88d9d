using MathNet.Numerics;

namespace GpuEstim.Estimators.Numerics;

/// <summary>Tail probabilities and critical values.</summary>
internal static class Distributions
{
    // In a weighted sum of χ² variables: the weights that count, and the probability that may go unaccounted for.
    private const double LeastRelativeWeight = 1e-5;
    private const double NegligibleProbability = 1e-13;

    public static double NormalTail(double z) => 0.5 * SpecialFunctions.Erfc(z / Math.Sqrt(2));

    public static double NormalDensity(double z) => Math.Exp(-0.5 * z * z) / Math.Sqrt(2 * Math.PI);

    /// <summary>The z that a standard normal exceeds with a given probability.</summary>
    public static double NormalCritical(double tail) => Math.Sqrt(2) * SpecialFunctions.ErfcInv(2 * tail);

    /// <summary>The probability that Student's t exceeds a value: one tail, as in <see cref="NormalTail"/>.</summary>
    public static double StudentTail(double t, double degrees)
    {
        double bothTails = FTail(t * t, 1, degrees);
        return t >= 0 ? bothTails / 2 : 1 - bothTails / 2;
    }

    /// <summary>The value that Student's t exceeds with a given probability.</summary>
    public static double StudentCritical(double tail, double degrees)
    {
        if (tail > 0.5)
            return -StudentCritical(1 - tail, degrees);
        if (double.IsNaN(degrees))
            return double.NaN;
        double low = NormalCritical(tail);
        if (!(low > 0) || double.IsInfinity(low))
            return low;

        // Student's tail is the heavier, so the normal's value is a lower bound. Double it, and then bisect.
        while (StudentTail(2 * low, degrees) > tail)
            low *= 2;
        for (double step = low / 2; low + step > low; step /= 2)
        {
            if (StudentTail(low + step, degrees) > tail)
                low += step;
        }

        return low;
    }

    /// <summary>The probability that F, with these degrees of freedom, exceeds a value.</summary>
    public static double FTail(double f, double numerator, double denominator)
    {
        if (double.IsPositiveInfinity(denominator))
            return ChiSquareTail(f * numerator, numerator);
        return IncompleteBeta.AtOdds(f * numerator / denominator, denominator / 2, numerator / 2);
    }

    public static double ChiSquareTail(double x, double degrees) =>
        x <= 0 ? 1 : SpecialFunctions.GammaUpperRegularized(degrees / 2, x / 2);

    /// <summary>P(Σ w_k χ²₁ &gt; x), by Ruben's mixture of central χ² distributions.</summary>
    public static double WeightedChiSquareTail(double x, IReadOnlyList<double> weights)
    {
        double largest = weights.Max();
        double[] kept = [.. weights.Where(weight => weight > LeastRelativeWeight * largest)];
        if (kept.Length == 0 || x <= 0)
            return x > 0 ? 0 : 1;

        double smallest = kept.Min();
        double tail = 0;
        double remaining = 1;
        RubenMixture mixture = new(kept, smallest);
        for (int term = 0; remaining > NegligibleProbability; term++)
        {
            double exceeds = ChiSquareTail(x / smallest, kept.Length + 2.0 * term);
            if (exceeds > 1 - NegligibleProbability)
                return Math.Min(tail + remaining, 1);
            double probability = mixture.Next();
            tail += probability * exceeds;
            remaining -= probability;

            // Rounding can keep the probabilities from quite adding up to one.
            bool isSpent = probability < 1e-17 && remaining < 1e-9;
            if (isSpent)
                break;
        }

        return tail;
    }

    /// <summary>The mixing probabilities in turn, held against a running scale since the first can underflow.</summary>
    private sealed class RubenMixture(double[] weights, double smallest)
    {
        private const double LargestShare = 1e100;

        private double[] _carried = new double[weights.Length];
        private double _logScale = weights.Sum(weight => 0.5 * Math.Log(smallest / weight));
        private double _share = 1;
        private int _terms;

        public double Next()
        {
            double probability = _share * Math.Exp(_logScale);
            _terms++;
            for (int k = 0; k < weights.Length; k++)
                _carried[k] = (1 - smallest / weights[k]) * (_share + _carried[k]);
            _share = _carried.Sum() / (2 * _terms);
            if (_share > LargestShare)
            {
                _logScale += Math.Log(_share);
                _carried = _carried.Times(1 / _share);
                _share = 1;
            }

            return probability;
        }
    }
}
