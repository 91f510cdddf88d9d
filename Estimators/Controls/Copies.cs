namespace GpuEstim.Estimators.Controls;

/// <summary>Ranks and quantiles count observations. Where rows were not copied, the columns that need it are.</summary>
internal static class Copies
{
    /// <summary>A column with each value repeated by its frequency.</summary>
    public static double[] Of(double[] column, double[]? frequencies)
    {
        if (frequencies is null)
            return column;

        int[] firsts = FirstOfEach(frequencies);
        double[] copies = new double[(int)frequencies.Sum()];
        for (int row = 0; row < column.Length; row++)
            copies.AsSpan(firsts[row], (int)frequencies[row]).Fill(column[row]);
        return copies;
    }

    /// <summary>Where each row's first copy stands.</summary>
    public static int[] FirstOfEach(double[] frequencies)
    {
        int[] firsts = new int[frequencies.Length];
        for (int row = 1; row < firsts.Length; row++)
            firsts[row] = firsts[row - 1] + (int)frequencies[row - 1];
        return firsts;
    }
}
