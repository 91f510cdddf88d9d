using GpuEstim.Bench.MonteCarlo;
using ScottPlot;

namespace GpuEstim.Bench.Speed;

/// <summary>Plots the time of default fits, standard errors included, against the number of rows.</summary>
internal static class Scaling
{
    // The rows run from 10³ to 10⁶, in steps of half a power of ten.
    private const double FirstPower = 3;
    private const double LastPower = 6;
    private const double PowerStep = 0.5;

    // A curve ends once a fit takes this long. A quadratic one ends at a tenth, as its next step takes ten times more.
    private const double MostSeconds = 6;

    public static void Run(string picture)
    {
        using Plot plot = new();
        Model index = Model.Formula($"y ~ {Designs.Sum("x", 5)}");
        Model instrumented = Model.Formula($"y ~ x | {Designs.Sum("z", 8)}");
        AddCurve(plot, "sel, --sums dense", new Sel { DenseSums = true }, SpeedData.Cragg, Designs.Line);
        AddCurve(plot, "sel", new Sel(), SpeedData.Cragg, Designs.Line);
        AddCurve(plot, "smd", new Smd(), SpeedData.Cragg, Designs.Line);
        AddCurve(plot, "sls, five regressors", new Sls(), rows => SpeedData.Wavy(rows, 5), index);
        AddCurve(
            plot,
            "weakiv, eight instruments",
            new WeakIv(),
            rows => SpeedData.Instrumented(rows, 8),
            instrumented
        );

        plot.Axes.Bottom.SetTicks([3, 4, 5, 6], ["1,000", "10,000", "100,000", "1,000,000"]);
        plot.Axes.Left.SetTicks([-3, -2, -1, 0, 1, 2], ["0.001", "0.01", "0.1", "1", "10", "100"]);
        plot.XLabel("rows");
        plot.YLabel($"seconds on {Environment.ProcessorCount} cores");
        plot.Axes.Margins(horizontal: 0.07, vertical: 0.07);
        plot.ShowLegend(Alignment.LowerRight);
        plot.SavePng(picture, width: 800, height: 520);
    }

    private static void AddCurve(Plot plot, string name, Estimator estimator, Func<int, Table> draw, Model model)
    {
        bool quadratic = estimator is WeakIv or { DenseSums: true };
        double lastSeconds = quadratic ? MostSeconds / 10 : MostSeconds;
        Estimator onCpu = estimator with { Device = "cpu" };
        List<Coordinates> points = [];
        for (double power = FirstPower; power <= LastPower; power += PowerStep)
        {
            Table table = draw((int)Math.Round(Math.Pow(10, power)));
            int repeats = power < LastPower ? 3 : 1;
            double seconds = Enumerable.Range(0, repeats).Min(_ => onCpu.Fit(table, model).Elapsed.TotalSeconds);
            points.Add(new Coordinates(power, Math.Log10(seconds)));
            Console.WriteLine($"{name}, n = {table.RowCount:N0}: {seconds:G3} s");
            if (seconds >= lastSeconds)
                break;
        }

        ScottPlot.Plottables.Scatter curve = plot.Add.Scatter(points);
        curve.LegendText = name;
        curve.LineWidth = 2;
    }
}
