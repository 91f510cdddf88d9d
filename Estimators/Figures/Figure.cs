using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Formulas;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Figures;

internal enum Mark
{
    Line,
    Points,

    /// <summary>The area between Y and Upper.</summary>
    Band,

    /// <summary>A horizontal line at Y[0].</summary>
    Level,

    /// <summary>The strip from X[0] to X[1].</summary>
    Range,
}

internal sealed record Layer(Mark Mark, string? Label, double[] X, double[] Y, double[]? Upper = null);

/// <summary>The numbers behind one panel of a plot.</summary>
internal sealed record Figure(string Title, string XLabel, string YLabel, IReadOnlyList<Layer> Layers)
{
    /// <summary>Panels for coefficients stop at this many.</summary>
    public const int MostPanels = 5;

    private const int MostPoints = 3000;

    /// <summary>The coefficients worth a panel: the endogenous ones first, and the intercept only if it is alone.</summary>
    public static IEnumerable<int> Featured(BoundModel model) =>
        Enumerable
            .Range(0, model.ParameterCount)
            .Where(k => model.Names[k] != Design.Intercept || model.ParameterCount == 1)
            .OrderBy(k => model.Exogenous[k])
            .Take(MostPanels);

    /// <summary>The data, thinned if there are many, under a smoothed curve and its band.</summary>
    public static Layer[] Scatter(double[] x, double[] y, IReadOnlyList<CurvePoint> curve, string label, double level)
    {
        int[] shown = Sampling.Stratified([x, y], MostPoints);
        double[] grid = [.. curve.Select(point => point.X)];
        return
        [
            new(
                Mark.Points,
                shown.Length < x.Length ? $"{Wording.Count(shown.Length)} of the rows" : "rows",
                Geometry.Gather(x, shown),
                Geometry.Gather(y, shown)
            ),
            new(
                Mark.Band,
                $"{Wording.Number(100 * level)}% pointwise band",
                grid,
                [.. curve.Select(point => point.Interval.Low)],
                [.. curve.Select(point => point.Interval.High)]
            ),
            new(Mark.Line, label, grid, [.. curve.Select(point => point.Value)]),
        ];
    }

    /// <summary>The first moment smoothed against the conditioning variable with the most values. Under the model it is zero.</summary>
    public static Figure[] Residuals(BoundModel model, double[] moment, Grouping? clusters, double level)
    {
        if (
            model.Given.Values.Index().OrderByDescending(column => column.Item.DistinctUpTo(50)).FirstOrDefault()
                is not
                (int c, { } x)
            || x.DistinctUpTo(2) < 2
        )
            return [];

        // Smoothing on ranks keeps the band steady where a skewed variable thins out.
        double[] ranks = Ordering.Midranks(x).Times(1.0 / x.Length);
        CurvePoint[] onRanks = Curve.Smooth(
            ranks,
            moment,
            null,
            moment,
            Kernel.Gaussian,
            0.3 * Math.Pow(x.Length, -0.2),
            clusters,
            level
        );
        double[] places = x.Quantiles([.. onRanks.Select(point => Math.Clamp(point.X, 0, 1))]);
        return
        [
            new(
                "Smoothed residuals",
                model.Given.Names[c],
                model.Outcome is null ? "first moment" : "residual",
                [
                    .. Scatter(
                        x,
                        moment,
                        [.. onRanks.Select((point, k) => new CurvePoint(places[k], point.Value, point.Interval))],
                        "local mean",
                        level
                    ),
                    new(Mark.Level, null, [], [0]),
                ]
            ),
        ];
    }
}
