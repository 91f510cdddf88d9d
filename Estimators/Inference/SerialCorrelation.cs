using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Inference;

/// <summary>
/// Rows that may be correlated if they are near in time. The scores of each period are summed, and lag l has the
/// weight 1 − l/(L + 1): Newey and West (1987), and in a panel Driscoll and Kraay (1998).
/// </summary>
/// <param name="Observations">n, with frequencies counted.</param>
/// <param name="Periods">The rows of each period, in the order of time.</param>
/// <param name="Steps">Each period's place in time, so that a gap counts as lags.</param>
/// <param name="Lags">L.</param>
internal sealed record SerialCorrelation(int Observations, Grouping Periods, long[] Steps, int Lags)
    : Dependence(Observations)
{
    public override int? Units => Periods.Count;

    public override IReadOnlyList<Grouping> Groupings => [Periods];

    public override bool HasIndependentBlocks => Lags == 0;

    public override Matrix SumOfProducts(RowScores scores)
    {
        double[][] totals = scores.Totals(Periods);
        double[][] earlier = Array.ConvertAll(totals, WeightedPast);
        Matrix withPast = Columns.Cross(totals, earlier);
        return Columns.Cross(totals, totals) + withPast + withPast.Transpose();
    }

    public override FitResult Describe(FitResult result) =>
        base.Describe(result) with
        {
            HacLags = Lags,
            Periods = Periods.Count,
        };

    // For each period, the weighted sum of the totals of the L steps before it.
    private double[] WeightedPast(double[] totals)
    {
        double[] past = new double[totals.Length];
        for (int period = 0; period < totals.Length; period++)
        {
            for (int before = period - 1; before >= 0; before--)
            {
                long lag = Steps[period] - Steps[before];
                if (lag > Lags)
                    break;
                past[period] += (1 - lag / (Lags + 1.0)) * totals[before];
            }
        }

        return past;
    }
}
