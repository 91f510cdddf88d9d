using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The rows and weights of one SLS criterion. Only rows with a positive inner weight are held.</summary>
/// <param name="Index">The index on those rows.</param>
/// <param name="Outcome">y.</param>
/// <param name="Inner">U·W, the weights within the kernel regression.</param>
/// <param name="Outer">T·W, the weights of the errors.</param>
/// <param name="Rows">Their places among all rows.</param>
/// <param name="Total">The number of all rows.</param>
/// <param name="Range">Of the outcome over all rows.</param>
internal sealed record SlsSample(
    IndexFunction Index,
    double[] Outcome,
    double[] Inner,
    double[] Outer,
    int[] Rows,
    int Total,
    Interval Range
)
{
    public static SlsSample Of(IndexFunction index, double[] outcome, double[] inner, double[] outer)
    {
        int[] rows = [.. Enumerable.Range(0, outcome.Length)];
        (double lowest, double highest) = Points.Extent(outcome);
        SlsSample all = new(index, outcome, inner, outer, rows, rows.Length, new(lowest, highest));

        int[] held = Array.FindAll(rows, i => inner[i] > 0);
        return held.Length == rows.Length ? all : all.Select(held, all.Total);
    }

    public SlsSample Select(int[] places, int total) =>
        new(
            Index.On(Index.Table.Select(Index.Table.Columns, places)),
            Geometry.Gather(Outcome, places),
            Geometry.Gather(Inner, places),
            Geometry.Gather(Outer, places),
            Geometry.Gather(Rows, places),
            total,
            Range
        );

    /// <summary>The same rows with both weights multiplied by a column on all rows.</summary>
    public SlsSample Reweighted(double[] multipliers)
    {
        double[] held = Geometry.Gather(multipliers, Rows);
        return this with { Inner = Inner.Times(held), Outer = Outer.Times(held) };
    }

    /// <summary>A column on all rows, with zeros for those not held.</summary>
    public double[] Widen(double[] column)
    {
        double[] wide = new double[Total];
        for (int k = 0; k < Rows.Length; k++)
            wide[Rows[k]] = column[k];
        return wide;
    }
}
