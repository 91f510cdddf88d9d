using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>Each test's p-value against the parameter, over the first test's set.</summary>
internal static class PValueFigure
{
    private const int Points = 161;
    private const double MarginShare = 0.35;

    // In the scale of the scan: how far an end of a set may lie and be shown, and the width where there are no ends.
    private const double FarthestEnd = 5;
    private const double UsualWidth = 4;

    public static Figure Of(Subject subject, GpuEstim.WeakIv settings, List<PointTest> tests, ConfidenceSet[] sets)
    {
        Interval shown = Range(tests[0].Scan, sets, settings.Null);
        double low = Math.Max(shown.Low, subject.Limits.Low);
        double high = Math.Min(shown.High, subject.Limits.High);
        double[] values = Columns.Of(Points, k => low + (high - low) * k / (Points - 1));

        List<Layer> layers = [];
        foreach (Interval piece in sets[0].Intervals)
        {
            string? label = layers.Count == 0 ? $"{sets[0].Test} set" : null;
            if (piece.High > low && piece.Low < high)
                layers.Add(new(Mark.Range, label, [Math.Max(piece.Low, low), Math.Min(piece.High, high)], []));
        }

        foreach (PointTest test in tests)
            layers.Add(new(Mark.Line, test.Name, values, Array.ConvertAll(values, value => PValue(test, value))));
        layers.Add(new(Mark.Level, null, [], [1 - settings.Level]));
        return new(
            $"P-values and the {Figure.Percent(settings.Level)} confidence set",
            subject.Name,
            "p-value",
            layers
        );
    }

    private static double PValue(PointTest test, double value)
    {
        Verdict verdict = test.At(value);
        return verdict.IsDefined ? verdict.PValue : 0;
    }

    private static Interval Range(Scan scan, ConfidenceSet[] sets, double? underNull)
    {
        // A set in three pieces or more has some far from where the action is.
        List<double> ends = [];
        foreach (ConfidenceSet set in Array.FindAll(sets, set => set.Intervals.Count <= 2))
        {
            foreach (Interval piece in set.Intervals)
                ends.AddRange([piece.Low, piece.High]);
        }

        ends = ends.FindAll(end => Math.Abs(end - scan.Centre) < FarthestEnd * scan.Scale);
        if (ends.Count == 0)
            ends.Add(scan.Centre - UsualWidth / 2 * scan.Scale);
        double leastWidth = ends.Count == 1 ? UsualWidth * scan.Scale : 0;
        ends.Add(underNull ?? scan.Centre);

        double margin = MarginShare * Math.Max(ends.Max() - ends.Min(), leastWidth);
        return new(ends.Min() - margin, ends.Max() + margin);
    }
}
