using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>Scales conditioning variables for nearest neighbours, so that distances which tie in the data also tie in floating point.</summary>
internal static class NeighborSpace
{
    public static NearestRows Open(Run run, Conditioning given, Scale scale)
    {
        double[][] columns = Array.ConvertAll(given.Values, column => scale switch
            {
                Scale.Rank => Ordering.Midranks(column),
                Scale.Sd => Standardize(column),
                _ => column,
            });
        Estimator.Require(
            columns.All(column => column.All(value => Math.Abs(value) < 1e100)),
            "A conditioning variable is too large to take distances. Use --scale sd or --scale rank."
        );
        return new(
            run.Engine,
            new(
                columns.Length == 0 ? [new double[run.Rows]] : columns,
                [.. run.Table.Columns.Select(column => column.Values)],
                run.Seed
            )
        );
    }

    public static void CheckCount(int neighbors, int rows) =>
        Estimator.Require(
            neighbors >= 1 && neighbors < rows,
            $"--neighbors is {neighbors}, but each row has only {rows - 1} others. Choose from 1 to {rows - 1}; about n^0.8 = {Usual(rows)} is usual."
        );

    public static int Usual(int rows) => Math.Clamp((int)Math.Round(Math.Pow(rows, 0.8)), 1, Math.Max(rows - 1, 1));

    // The factor keeps 40 bits, so that its products with whole numbers up to 8,192 are exact. Taking it from the sorted
    // values makes its last bit independent of the order of the rows.
    private static double[] Standardize(double[] column)
    {
        double[] sorted = Geometry.Gather(column, Ordering.ByColumns([column]));
        double spread = sorted.StandardDeviation(),
            centre = sorted[sorted.Length / 2];
        double factor =
            spread > 0 ? BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(1 / spread) & ~0x1FFFul) : 1;
        return Array.ConvertAll(column, value => (value - centre) * factor);
    }
}
