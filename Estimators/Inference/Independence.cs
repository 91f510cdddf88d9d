using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Inference;

/// <summary>Independent rows, each with a variance of its own.</summary>
/// <param name="Observations">n, with frequencies counted.</param>
/// <param name="Frequencies">How many observations each row stands for, where they were not copied.</param>
internal sealed record Independence(int Observations, double[]? Frequencies = null) : Dependence(Observations)
{
    public override Matrix SumOfProducts(double[][] scores)
    {
        if (Frequencies is null)
            return Columns.Cross(scores, scores);

        // A row's score is the total of its f copies, whose products add up to f (s/f)(s/f)'.
        double[][] perCopy = Array.ConvertAll(scores, score => score.Over(Frequencies));
        return Columns.Cross(scores, perCopy);
    }
}
