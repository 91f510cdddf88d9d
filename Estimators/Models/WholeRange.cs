using System.Runtime.Intrinsics;

namespace GpuEstim.Estimators.Models;

/// <summary>The least and the greatest of some whole numbers.</summary>
internal sealed record WholeRange(double Low, double High)
{
    /// <summary>Null if there are no values, or if one is not a whole number.</summary>
    public static WholeRange? Of(ReadOnlySpan<double> values)
    {
        // The loop below takes pairs. Starting from the last value covers one that is left over.
        if (values.IsEmpty || !double.IsInteger(values[^1]))
            return null;

        Vector128<double> lows = Vector128.Create(values[^1]);
        Vector128<double> highs = lows;
        for (int row = 0; row + Vector128<double>.Count <= values.Length; row += Vector128<double>.Count)
        {
            // The fraction of an infinity or a NaN is NaN.
            Vector128<double> pair = Vector128.Create(values[row..]);
            if (pair - Vector128.Floor(pair) != Vector128<double>.Zero)
                return null;
            lows = Vector128.MinNative(lows, pair);
            highs = Vector128.MaxNative(highs, pair);
        }

        return new(Math.Min(lows[0], lows[1]), Math.Max(highs[0], highs[1]));
    }
}
