using GpuEstim.Estimators.Figures;
using ScottPlot;
using ScottPlot.Plottables;
using SkiaSharp;

namespace GpuEstim.Cli.Output;

/// <summary>Draws figures as panels of one PNG or SVG file.</summary>
internal static class Plots
{
    private const int PanelWidth = 640;
    private const int PanelHeight = 460;
    private const int MostAcross = 2;
    private const int PixelsPerPoint = 2;

    // Okabe and Ito's colours, which readers with colour blindness can tell apart.
    private static readonly Color[] Palette =
    [
        new("#0072B2"),
        new("#D55E00"),
        new("#009E73"),
        new("#CC79A7"),
        new("#E69F00"),
        new("#56B4E9"),
    ];

    private static readonly Color GridGrey = new("#EEEEEE");
    private static readonly Color PointGrey = new Color("#777777").WithAlpha(0.45);

    public static void Write(IReadOnlyList<Figure> figures, string path)
    {
        BundledFont.Install();
        int across = Math.Min(figures.Count, MostAcross);
        int down = (figures.Count + across - 1) / across;
        SKSizeI size = new(across * PanelWidth, down * PanelHeight);
        if (Destinations.Extension(path) == ".svg")
            OutputFile.Write(path, stream => WriteSvg(figures, size, stream));
        else
            OutputFile.Write(path, stream => WritePng(figures, size, stream));
    }

    private static void WriteSvg(IReadOnlyList<Figure> figures, SKSizeI size, Stream stream)
    {
        using SKCanvas canvas = SKSvgCanvas.Create(new(0, 0, size.Width, size.Height), stream);
        Draw(figures, canvas);
    }

    private static void WritePng(IReadOnlyList<Figure> figures, SKSizeI size, Stream stream)
    {
        SKImageInfo pixels = new(PixelsPerPoint * size.Width, PixelsPerPoint * size.Height);
        using SKSurface surface = SKSurface.Create(pixels);
        surface.Canvas.Scale(PixelsPerPoint);
        Draw(figures, surface.Canvas);
        using SKImage image = surface.Snapshot();
        using SKData png = image.Encode(SKEncodedImageFormat.Png, quality: 100);
        png.SaveTo(stream);
    }

    private static void Draw(IReadOnlyList<Figure> figures, SKCanvas canvas)
    {
        canvas.Clear(SKColors.White);
        for (int k = 0; k < figures.Count; k++)
        {
            using Plot plot = Panel(figures[k]);
            canvas.Save();
            canvas.Translate(k % MostAcross * PanelWidth, k / MostAcross * PanelHeight);
            plot.RenderManager.ClearCanvasBeforeEachRender = false;
            plot.Render(canvas, PanelWidth, PanelHeight);
            canvas.Restore();
        }
    }

    private static Plot Panel(Figure figure)
    {
        Plot plot = new();
        plot.Title(Escape.ForTerminal(figure.Title), size: 15);
        plot.XLabel(Escape.ForTerminal(figure.XLabel), size: 14);
        plot.YLabel(Escape.ForTerminal(figure.YLabel), size: 14);
        plot.Grid.MajorLineColor = GridGrey;
        AddLayers(plot, figure.Layers);
        plot.Axes.Margins(horizontal: 0.03, vertical: 0.08);
        plot.ShowLegend(Edge.Bottom);
        plot.Legend.Orientation = Orientation.Horizontal;
        plot.Legend.OutlineWidth = 0;
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Legend.FontSize = 12;
        return plot;
    }

    private static void AddLayers(Plot plot, IReadOnlyList<Layer> layers)
    {
        int lines = 0;
        foreach (Layer layer in layers)
        {
            bool isEmpty = layer.X.Length == 0 && layer.Mark != Mark.Level;
            if (isEmpty)
                continue;

            // Each line has a colour of its own.
            Color color = Palette[0];
            if (layer.Mark == Mark.Line)
            {
                color = Palette[lines % Palette.Length];
                lines++;
            }

            Add(plot, layer, color);
        }
    }

    private static void Add(Plot plot, Layer layer, Color color)
    {
        string label = layer.Label ?? "";
        switch (layer.Mark)
        {
            case Mark.Line:
                Scatter line = plot.Add.ScatterLine(layer.X, layer.Y, color);
                line.LineWidth = 2;
                line.LegendText = label;
                break;
            case Mark.Points:
                Scatter points = plot.Add.ScatterPoints(layer.X, layer.Y, PointGrey);
                points.MarkerSize = 4;
                points.MarkerLineWidth = 0;
                points.LegendText = label;
                break;
            case Mark.Band:
                FillY band = plot.Add.FillY(layer.X, layer.Y, layer.Upper!);
                band.FillColor = color.WithAlpha(0.25);
                band.LineWidth = 0;
                band.LegendText = label;
                break;
            case Mark.Level:
                HorizontalLine level = plot.Add.HorizontalLine(layer.Y[0], width: 1, Colors.Black, LinePattern.Dashed);
                level.LegendText = label;
                break;
            case Mark.Range:
                HorizontalSpan range = plot.Add.HorizontalSpan(layer.X[0], layer.X[1], color.WithAlpha(0.15));
                range.LineWidth = 0;
                range.LegendText = label;
                break;
        }
    }
}
