using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Formulas;
using GpuEstim.Estimators.Numerics;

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

    /// <summary>The coefficients worth a panel: the endogenous ones first, and the intercept only if alone.</summary>
    public static IEnumerable<int> Featured(BoundModel model) =>
        Enumerable
            .Range(0, model.ParameterCount)
            .Where(k => model.Names[k] != Design.Intercept || model.ParameterCount == 1)
            .OrderBy(k => model.Exogenous[k])
            .Take(MostPanels);

    /// <summary>A confidence level as a legend has it: "95%".</summary>
    public static string Percent(double level) => $"{Wording.Number(100 * level)}%";

    /// <summary>The data, thinned if there are many, under a smoothed curve and its band.</summary>
    public static Layer[] Scatter(double[] x, double[] y, IReadOnlyList<CurvePoint> curve, string label, double level)
    {
        int[] shown = Sampling.Stratified([x, y], MostPoints);
        string rows = shown.Length < x.Length ? $"{Wording.Count(shown.Length)} of the rows" : "rows";

        double[] grid = [.. curve.Select(point => point.X)];
        double[] values = [.. curve.Select(point => point.Value)];
        double[] low = [.. curve.Select(point => point.Interval.Low)];
        double[] high = [.. curve.Select(point => point.Interval.High)];
        return
        [
            new(Mark.Points, rows, Geometry.Gather(x, shown), Geometry.Gather(y, shown)),
            new(Mark.Band, $"{Percent(level)} pointwise band", grid, low, high),
            new(Mark.Line, label, grid, values),
        ];
    }
}
