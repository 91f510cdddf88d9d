using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// What a score statistic is compared with. Its variance is taken under the null and is not centred, so from C
/// independent blocks it cannot exceed C, and χ² would throw power away. With normal scores, its share of C is
/// distributed like the R² of a regression on C rows. The controls use up some of those rows.
/// </summary>
/// <param name="Blocks">C; null where χ² is used.</param>
/// <param name="Hidden">The share of the variance that its estimate misses: mainly the <see cref="Leverage"/>.</param>
/// <param name="Ceiling">What the statistic tends to far from the null: C, or less with several ways.</param>
internal sealed record ScoreDistribution(int? Blocks, double Hidden, double Ceiling)
{
    /// <param name="controls">What was removed.</param>
    /// <param name="instruments">From <see cref="Partialling.BasisOf"/>.</param>
    /// <param name="dependence">How the scores are summed.</param>
    public static ScoreDistribution Of(Partialling controls, double[][] instruments, Dependence dependence)
    {
        int rows = dependence.Observations;
        if (controls.IsAsInPapers(dependence))
            return new(Blocks: null, Hidden: 0, rows);

        double hidden = Leverage.Of(controls, instruments, dependence);
        int blocks = dependence.Units ?? rows;
        if (dependence.HasIndependentBlocks)
            return new(blocks, hidden, blocks);

        double correlatedPairs = dependence.SumOfProducts([Columns.Constant(rows, 1)])[0, 0];
        double ceiling = (double)rows * rows / correlatedPairs;
        if (dependence is not SerialCorrelation)
            return new(blocks, hidden, ceiling);

        // Over time, the caution of χ² offsets the correlation that the lags' weights leave out. The ceiling is about
        // the number of stretches of L + 1 periods, and gives the factor C/(C − 1) that clusters have.
        double left = (1 - hidden) * (1 - 1 / ceiling);
        return new(Blocks: null, 1 - left, ceiling);
    }

    /// <summary>Whether so many scores leave a degree of freedom for their variance.</summary>
    public bool Allows(int degrees) => Hidden < 1 && (Blocks is null || Left(degrees) >= 1);

    /// <summary>A statistic that is χ² in large samples, with its p-value.</summary>
    public Verdict Judge(double statistic, int degrees)
    {
        if (double.IsNaN(statistic))
            return Verdict.Undefined;
        if (Blocks is null)
            return new(statistic, Distributions.ChiSquareTail(statistic * (1 - Hidden), degrees));
        if (statistic >= Ceiling)
            return new(statistic, 0);

        double f = Odds(statistic) * Left(degrees) / degrees;
        return new(statistic, Distributions.FTail(f, degrees, Left(degrees)));
    }

    /// <summary>The p-value of the likelihood ratio statistic, from its parts.</summary>
    /// <param name="kleibergen">K.</param>
    /// <param name="andersonRubin">K + J.</param>
    /// <param name="strength">r, on which the test conditions.</param>
    /// <param name="instruments">d.</param>
    public double ConditionalTail(double kleibergen, double andersonRubin, double strength, int instruments)
    {
        if (instruments == 1)
            return Judge(andersonRubin, 1).PValue;

        kleibergen = Math.Min(kleibergen, andersonRubin);
        double along = kleibergen * (1 - Hidden);
        double across = (andersonRubin - kleibergen) * (1 - Hidden);
        if (Blocks is { } blocks)
        {
            if (andersonRubin >= Ceiling)
                return 0;

            // K and J act as the two steps of a regression, and each is made χ² by Bartlett's transformation.
            double ofKleibergen = Math.Log(1 + Odds(kleibergen));
            double ofBoth = Math.Log(1 + Odds(andersonRubin));
            along = BartlettFactor(1, Left(1)) * ofKleibergen;
            across = BartlettFactor(instruments - 1, Left(instruments)) * (ofBoth - ofKleibergen);

            // r shrinks as K + J grows. That is undone, and r gets the mean d where nothing is identified.
            strength *= (1 + Odds(andersonRubin)) * Left(instruments) / blocks;
        }

        double statistic = ConditionalRatio.Of(along + across - strength, 4 * along * strength);
        return ConditionalRatio.Tail(statistic, strength, instruments);
    }

    private static double BartlettFactor(int degrees, double left) => left + degrees / 2.0 - 1;

    // R²/(1 − R²): the statistic as it would be with a centred variance, over C.
    private double Odds(double statistic) => Math.Max(statistic, 0) / (1 - statistic / Ceiling) / Blocks!.Value;

    private double Left(int degrees) => Blocks!.Value * (1 - Hidden) - degrees;
}
