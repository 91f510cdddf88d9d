using GpuEstim.Estimators.Inference;

namespace GpuEstim.Estimators.Figures;

/// <summary>The profile statistic of one parameter, scaled to be χ²₁, across and beyond its interval.</summary>
internal static class ProfileFigure
{
    private const int Steps = 20;

    // In standard errors on each side.
    private const double Reach = 3.5;

    public static Figure Of(CriterionTests tests, int parameter, Interval interval, double level)
    {
        Estimate estimate = tests.Estimate;
        double centre = estimate.Theta[parameter];
        double reach = Reach * Math.Sqrt(estimate.Covariance![parameter, parameter]);
        double low = Math.Max(centre - reach, estimate.Constraints.Lower[parameter]);
        double high = Math.Min(centre + reach, estimate.Constraints.Upper[parameter]);

        List<double> values = [];
        List<double> statistics = [];
        for (int step = 0; step <= Steps; step++)
        {
            double value = low + (high - low) * step / Steps;
            double statistic = Math.Pow(tests.Root(parameter, value), 2);
            if (!double.IsFinite(statistic))
                continue;
            values.Add(value);
            statistics.Add(statistic);
        }

        double[] shownInterval = [Math.Max(interval.Low, low), Math.Min(interval.High, high)];
        Layer[] layers =
        [
            new(Mark.Range, $"{Figure.Percent(level)} interval", shownInterval, []),
            new(Mark.Line, null, [.. values], [.. statistics]),
            new(Mark.Level, "critical value", [], [Math.Pow(estimate.Reference.Critical(level), 2)]),
        ];
        string name = estimate.Names[parameter];
        return new($"Profile of {name}", name, "scaled criterion", layers);
    }
}
