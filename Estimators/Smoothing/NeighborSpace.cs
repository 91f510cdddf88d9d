using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>
/// Scales conditioning variables for nearest neighbours, so that distances which tie in the data also tie in floating
/// point.
/// </summary>
internal static class NeighborSpace
{
    private const double LargestValue = 1e100;

    // A factor without its last 13 bits has exact products with whole numbers up to 8,192.
    private const ulong LastBits = (1 << 13) - 1;

    public static NeighborSums Open(Run run, Conditioning given, Scale scale, bool dense) =>
        new(run, Layout(run, Coordinates(run, given, scale)), dense);

    public static double[][] Coordinates(Run run, Conditioning given, Scale scale)
    {
        double[][] columns = Array.ConvertAll(given.Values, column => Transform(column, scale));
        if (!Array.TrueForAll(columns, IsModerate))
        {
            Phrase remedy = $"[[Scale = Scale.Rank]]";
            if (scale != Scale.Sd)
                remedy = $"[[Scale = Scale.Sd]] or {remedy}";
            throw new InputException(
                "invalid_data",
                $"A conditioning variable is too large to take distances. Use {remedy}."
            );
        }

        return columns.Length == 0 ? [new double[run.Rows]] : columns;
    }

    public static NeighborLayout Layout(Run run, double[][] coordinates)
    {
        double[][] wholeRows = [.. run.Table.Columns.Select(column => column.Values)];
        return new(coordinates, wholeRows, run.Seed);
    }

    public static void CheckCount(int neighbors, int rows)
    {
        int others = rows - 1;
        Require.That(
            neighbors >= 1 && neighbors <= others,
            "invalid_value",
            $"[[Neighbors]] is {neighbors}, but each row has only {others} others. "
                + $"Choose from 1 to {others}; about n^0.8 = {Usual(rows)} is usual."
        );
    }

    public static int Usual(int rows) => Math.Clamp((int)Math.Round(Math.Pow(rows, 0.8)), 1, Math.Max(rows - 1, 1));

    private static bool IsModerate(double[] column) =>
        Array.TrueForAll(column, value => Math.Abs(value) < LargestValue);

    private static double[] Transform(double[] column, Scale scale) =>
        scale switch
        {
            Scale.Rank => Ordering.Midranks(column),
            Scale.Sd => Standardize(column),
            _ => column,
        };

    // Taking the spread from the sorted values makes its last bit independent of the order of the rows.
    private static double[] Standardize(double[] column)
    {
        double[] sorted = Geometry.Gather(column, Ordering.ByColumns([column]));
        double spread = sorted.StandardDeviation();
        double centre = sorted[sorted.Length / 2];
        double factor = spread > 0 ? Shortened(1 / spread) : 1;
        return Array.ConvertAll(column, value => (value - centre) * factor);
    }

    private static double Shortened(double value) =>
        BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(value) & ~LastBits);
}
