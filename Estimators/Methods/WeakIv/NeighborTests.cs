using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>The nearest-neighbour tests of a linear moment. One set of neighbour sums serves every θ.</summary>
internal static class NeighborTests
{
    /// <param name="linear">Free of the statistic's controls.</param>
    /// <param name="statistic">The Jun–Pinkse statistic.</param>
    /// <param name="size">1 − level.</param>
    public static List<PointTest> Of(LinearMoment linear, JunPinkse statistic, double size)
    {
        double[] weights = linear.Controls.Weights;
        double[] moment = linear.Moment.Times(weights);
        double[] slope = linear.Slope.Times(weights);
        SmoothedSlope smoothed = statistic.Instrument(slope);
        double[] instrument = smoothed.Instrument;
        double[][] moments = [moment, slope];
        if (linear.Others.Length > 0)
        {
            // The other coefficients solve Σ ĥ m = 0 at each θ, and q is made orthogonal to ĥ.
            double[][] others = linear.Others.Times(weights);
            Basis ofOthers = new(Array.ConvertAll(others, other => statistic.Instrument(other).Instrument));
            moments = Array.ConvertAll(moments, column => LessFit(column, others, ofOthers));
            instrument = ofOthers.Residual(instrument);
        }

        Ratio ratio = statistic.Along(moments, slope, instrument);

        PointTest junPinkse = linear.Test(JunPinkse.Name, ratio.At, () => ratio.Crossings(size)) with
        {
            Alternative = statistic.Tails.Alternative,
            Instrument = instrument.Times(-1),
        };
        List<PointTest> tests = [junPinkse];

        // The N-test knows nothing of clusters, weights or effects.
        bool isUnweighted = Array.TrueForAll(weights, weight => weight == 1);
        bool isPlain = isUnweighted && statistic.Neighbors.Clusters is null && linear.Controls.Effects.Count == 0;
        if (!isPlain || linear.Others.Length > 0)
            return tests;
        if (NTest(linear, smoothed.Smoothed, statistic.Tails.Alternative) is { } nTest)
            tests.Add(nTest);
        return tests;
    }

    // A column less its instrumental-variable fit on some regressors.
    private static double[] LessFit(double[] column, double[][] regressors, Basis instruments)
    {
        Require.That(
            instruments.Dependent.Count == 0,
            "collinear",
            $"The neighbours' means of the other endogenous regressors are collinear. Remove one, or add an instrument."
        );
        Vector equations = Columns.Project(instruments.Vectors, [column]);
        Vector coefficients = Columns.Cross(instruments.Vectors, regressors).Solve(equations);
        return Columns.Combine(column, regressors, (-coefficients).AsArray());
    }

    // It takes the nearest-neighbour IV estimate at face value, and is here to show what goes wrong.
    private static PointTest? NTest(LinearMoment linear, double[] smoothed, Alternative alternative)
    {
        double estimate = -smoothed.Dot(linear.Moment) / smoothed.Dot(linear.Slope);
        double[] residual = Columns.Combine(linear.Moment, [linear.Slope], [estimate]);
        double error = Columns.RootMeanSquare(residual) / Math.Sqrt(smoothed.Dot(smoothed));
        if (!double.IsNormal(error))
            return null;

        Tails tails = new(alternative);
        Verdict At(double shift) => new((estimate - shift) / error, tails.PValue((shift - estimate) / error));
        return linear.Test("n_test", At, () => [estimate]) with { Alternative = alternative };
    }
}
