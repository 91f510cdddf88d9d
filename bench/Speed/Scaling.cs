using ScottPlot;

namespace GpuEstim.Bench.Speed;

/// <summary>Plots the time of models with controls, from the CSV file to the result, against the rows.</summary>
internal sealed class Scaling(PanelJobs jobs)
{
    // The rows run from 10³ to 10⁶, in steps of half a power of ten.
    private const double FirstPower = 3;
    private const double LastPower = 6;
    private const double PowerStep = 0.5;

    // A run shorter than this is noisy, so it is repeated, and the better time counts.
    private const double ShortSeconds = 1.5;

    // A curve ends once a run takes this long.
    private const double MostSeconds = 30;

    public void Run(string picture)
    {
        using Plot plot = new();
        AddCurve(plot, "sel, five instruments", jobs.Sel, instruments: 5);
        AddCurve(plot, "sel", jobs.Sel);
        AddCurve(plot, "smd --efficient", jobs.EfficientSmd);
        AddCurve(plot, "weakiv, no effects or clusters", jobs.WeakIv);
        AddCurve(plot, "iv", jobs.Iv);
        if (jobs.WhyNoFixest() is { } reason)
        {
            Console.WriteLine($"fixest is left out: {reason}");
        }
        else
        {
            ScottPlot.Plottables.Scatter yardstick = AddCurve(plot, "fixest's 2SLS, less R's start-up", jobs.Fixest);
            yardstick.Color = Colors.Black;
            yardstick.LinePattern = LinePattern.Dashed;
        }

        double[] seconds = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100];
        plot.Axes.Bottom.SetTicks([3, 4, 5, 6], ["1,000", "10,000", "100,000", "1,000,000"]);
        plot.Axes.Left.SetTicks(Array.ConvertAll(seconds, Math.Log10), Array.ConvertAll(seconds, tick => $"{tick}"));
        plot.XLabel("rows");
        plot.YLabel($"seconds on {PanelJobs.Threads} threads, with reading");
        plot.Axes.Margins(horizontal: 0.07, vertical: 0.07);
        plot.ShowLegend(Alignment.LowerRight);
        plot.SavePng(picture, width: 800, height: 520);
    }

    private ScottPlot.Plottables.Scatter AddCurve(Plot plot, string name, Func<Panel, Timed> fit, int instruments = 1)
    {
        List<Coordinates> points = [];
        for (double power = FirstPower; power <= LastPower; power += PowerStep)
        {
            int rows = (int)Math.Round(Math.Pow(10, power));
            Panel panel = jobs.Firms(rows, instruments);
            double seconds = fit(panel).Seconds;
            if (seconds < ShortSeconds)
                seconds = Math.Min(seconds, fit(panel).Seconds);

            points.Add(new Coordinates(power, Math.Log10(seconds)));
            Console.WriteLine($"{name}, n = {rows:N0}: {seconds:G3} s");
            if (seconds >= MostSeconds)
                break;
        }

        ScottPlot.Plottables.Scatter curve = plot.Add.Scatter(points);
        curve.LegendText = name;
        curve.LineWidth = 2;
        return curve;
    }
}
