using MathNet.Numerics;

namespace GpuEstim.Estimators.Numerics;

/// <summary>
/// The regularized incomplete beta function I_x(a, b). Math.NET's takes x itself and subtracts logarithms of gamma
/// functions, and so loses digits to both when a is half of a large sample's degrees of freedom.
/// </summary>
internal static class IncompleteBeta
{
    private const int MostTerms = 1_000_000;
    private const double LeastStirlingArgument = 100;

    /// <summary>I_x(a, b) at x = 1/(1 + odds). The odds give both x and 1 − x to full precision.</summary>
    public static double AtOdds(double odds, double a, double b)
    {
        if (double.IsNaN(odds + a + b))
            return double.NaN;
        if (odds <= 0)
            return 1;
        if (double.IsPositiveInfinity(odds))
            return 0;
        bool isBelowMean = a * odds >= b;
        return isBelowMean ? BelowMean(odds, a, b) : 1 - BelowMean(1 / odds, b, a);
    }

    // The continued fraction of DiDonato and Morris, whose terms do not cancel, by Lentz's method.
    private static double BelowMean(double odds, double a, double b)
    {
        double x = 1 / (1 + odds);
        double y = odds / (1 + odds);
        double gap = a * y - b * x;
        double fraction = a / (a + 1) * (gap + 1);
        double upper = fraction;
        double lower = 0;
        for (int n = 1; n <= MostTerms; n++)
        {
            double common = n * (b - n) * x / (a + 2 * n - 1);
            double numerator = (a + n - 1) * (a + b + n - 1) * x / (a + 2 * n - 1) * common;
            double denominator = n + common + (a + n) / (a + 2 * n + 1) * (gap + 1 + n * (1 + y));
            lower = 1 / (denominator + numerator * lower);
            upper = denominator + numerator / upper;
            fraction *= upper * lower;
            if (Math.Abs(upper * lower - 1) < 1e-15)
                break;
        }

        double logPowers = -a * SpecialFunctions.Log1p(odds) - b * SpecialFunctions.Log1p(1 / odds);
        return Math.Exp(logPowers - LogBeta(Math.Min(a, b), Math.Max(a, b))) / fraction;
    }

    private static double LogBeta(double small, double large)
    {
        if (large < LeastStirlingArgument)
            return SpecialFunctions.BetaLn(small, large);

        // log Γ(large + small) − log Γ(large) by Stirling's series, with the leading terms cancelled on paper.
        double leading = (large - 0.5) * SpecialFunctions.Log1p(small / large) + small * (Math.Log(large + small) - 1);
        double logRatio = leading + StirlingRemainder(large + small) - StirlingRemainder(large);
        return SpecialFunctions.GammaLn(small) - logRatio;
    }

    private static double StirlingRemainder(double z) => (1.0 / 12 - (1.0 / 360 - 1 / (1260 * z * z)) / (z * z)) / z;
}
