using GpuEstim.Estimators.Figures;
using ScottPlot;
using SkiaSharp;

namespace GpuEstim.Cli.Output;

/// <summary>Draws figures as panels of one PNG or SVG file.</summary>
internal static class Plots
{
    private const int PanelWidth = 640,
        PanelHeight = 460,
        MostAcross = 2;

    // Okabe and Ito's colours, which readers with colour blindness can tell apart.
    private static readonly Color[] Colors =
    [
        new("#0072B2"),
        new("#D55E00"),
        new("#009E73"),
        new("#CC79A7"),
        new("#E69F00"),
        new("#56B4E9"),
    ];

    public static void Write(IReadOnlyList<Figure> figures, string path)
    {
        BundledFont.Install();
        int across = Math.Min(figures.Count, MostAcross),
            width = across * PanelWidth,
            height = (figures.Count + across - 1) / across * PanelHeight;
        void Draw(SKCanvas canvas)
        {
            canvas.Clear(SKColors.White);
            foreach ((int k, Figure figure) in figures.Index())
            {
                using Plot plot = Build(figure);
                canvas.Save();
                canvas.Translate(k % across * PanelWidth, k / across * PanelHeight);
                plot.RenderManager.ClearCanvasBeforeEachRender = false;
                plot.Render(canvas, PanelWidth, PanelHeight);
                canvas.Restore();
            }
        }

        OutputFile.Write(path, stream =>
        {
            if (Destinations.Extension(path) == ".svg")
            {
                using SKCanvas canvas = SKSvgCanvas.Create(new(0, 0, width, height), stream);
                Draw(canvas);
                return;
            }

            const int Sharpness = 2;
            using SKSurface surface = SKSurface.Create(new SKImageInfo(Sharpness * width, Sharpness * height));
            surface.Canvas.Scale(Sharpness);
            Draw(surface.Canvas);
            using SKImage image = surface.Snapshot();
            using SKData png = image.Encode(SKEncodedImageFormat.Png, 100);
            png.SaveTo(stream);
        });
    }

    private static Plot Build(Figure figure)
    {
        Plot plot = new();
        plot.Title(Grid.Printable(figure.Title), 15);
        plot.XLabel(Grid.Printable(figure.XLabel), 14);
        plot.YLabel(Grid.Printable(figure.YLabel), 14);
        plot.Grid.MajorLineColor = new("#EEEEEE");
        int lines = 0;
        foreach (Layer layer in figure.Layers.Where(layer => layer.X.Length > 0 || layer.Mark == Mark.Level))
            Add(plot, layer, layer.Mark == Mark.Line ? Colors[lines++ % Colors.Length] : Colors[0]);
        plot.Axes.Margins(0.03, 0.08);
        plot.ShowLegend(Edge.Bottom).Legend.Orientation = Orientation.Horizontal;
        (plot.Legend.OutlineWidth, plot.Legend.ShadowColor, plot.Legend.FontSize) = (
            0,
            ScottPlot.Colors.Transparent,
            12
        );
        return plot;
    }

    private static void Add(Plot plot, Layer layer, Color color)
    {
        string label = layer.Label ?? "";
        switch (layer.Mark)
        {
            case Mark.Line:
                ScottPlot.Plottables.Scatter line = plot.Add.ScatterLine(layer.X, layer.Y, color);
                (line.LineWidth, line.LegendText) = (2, label);
                break;
            case Mark.Points:
                ScottPlot.Plottables.Scatter points = plot.Add.ScatterPoints(
                    layer.X,
                    layer.Y,
                    new Color("#777777").WithAlpha(0.45)
                );
                (points.MarkerSize, points.MarkerLineWidth, points.LegendText) = (4, 0, label);
                break;
            case Mark.Band:
                ScottPlot.Plottables.FillY band = plot.Add.FillY(layer.X, layer.Y, layer.Upper!);
                (band.FillColor, band.LineWidth, band.LegendText) = (color.WithAlpha(0.25), 0, label);
                break;
            case Mark.Level:
                plot.Add.HorizontalLine(layer.Y[0], 1, ScottPlot.Colors.Black, LinePattern.Dashed).LegendText = label;
                break;
            default:
                ScottPlot.Plottables.HorizontalSpan range = plot.Add.HorizontalSpan(
                    layer.X[0],
                    layer.X[1],
                    color.WithAlpha(0.15)
                );
                (range.LineWidth, range.LegendText) = (0, label);
                break;
        }
    }
}
