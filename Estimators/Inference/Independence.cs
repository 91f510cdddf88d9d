using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Inference;

/// <summary>Independent rows, each with a variance of its own.</summary>
/// <param name="Observations">n, with frequencies counted.</param>
/// <param name="Frequencies">How many observations each row stands for, where they were not copied.</param>
internal sealed record Independence(int Observations, double[]? Frequencies = null) : Dependence(Observations)
{
    public override Matrix SumOfProducts(RowScores scores)
    {
        if (scores.IsFormed)
            return SumOfOwnProducts(scores.Formed(), Frequencies);

        // Only a stripe of the scores is formed at a time.
        Matrix[] ofStripe = new Matrix[Workers.Stripes(scores.Rows)];
        Workers.Current.ForRows(scores.Rows, scores.Count * scores.Count, (first, end) =>
        {
            double[][] stripe = scores.Slice(first, end).Formed();
            ofStripe[first / Workers.StripeRows] = SumOfOwnProducts(stripe, Frequencies?[first..end]);
        });

        Matrix sum = ofStripe[0];
        for (int stripe = 1; stripe < ofStripe.Length; stripe++)
            sum += ofStripe[stripe];
        return sum;
    }

    private static Matrix SumOfOwnProducts(double[][] scores, double[]? frequencies)
    {
        if (frequencies is null)
            return Columns.Cross(scores, scores);

        // A row's score is the total of its f copies, whose products add up to f (s/f)(s/f)'.
        double[][] perCopy = Array.ConvertAll(scores, score => score.Over(frequencies));
        return Columns.Cross(scores, perCopy);
    }
}
