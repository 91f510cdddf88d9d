using GpuEstim.Bench.MonteCarlo;
using ScottPlot;

namespace GpuEstim.Bench.Speed;

/// <summary>Plots the time of default fits, standard errors included, against the number of rows.</summary>
internal static class Scaling
{
    private const double MostSeconds = 6;

    public static void Run(string picture)
    {
        (string Name, Estimator Estimator, Func<int, Table> Data, Model Model)[] jobs =
        [
            ("sel, --sums dense", new Sel { DenseSums = true }, Cragg, Designs.Line),
            ("sel", new Sel(), Cragg, Designs.Line),
            ("smd", new Smd(), Cragg, Designs.Line),
            (
                "sls, five regressors",
                new Sls(),
                rows => SpeedData.Index(rows, 5, t => t + Math.Sin(t)),
                Model.Formula($"y ~ {Designs.Sum("x", 5)}")
            ),
            (
                "weakiv, eight instruments",
                new WeakIv(),
                rows => SpeedData.Instrumented(rows, 8),
                Model.Formula($"y ~ x | {Designs.Sum("z", 8)}")
            ),
        ];
        using Plot plot = new();
        foreach ((string name, Estimator estimator, Func<int, Table> data, Model model) in jobs)
        {
            bool quadratic = estimator is WeakIv or { DenseSums: true };
            List<Coordinates> points = [];
            for (
                double power = 3;
                power <= 6 && (points.Count == 0 || points[^1].Y < Math.Log10(MostSeconds / (quadratic ? 10 : 1)));
                power += 0.5
            )
            {
                Table table = data((int)Math.Round(Math.Pow(10, power)));
                double seconds = Enumerable
                    .Range(0, power < 6 ? 3 : 1)
                    .Min(_ => (estimator with { Device = "cpu" }).Fit(table, model).Elapsed.TotalSeconds);
                points.Add(new(power, Math.Log10(seconds)));
                Console.WriteLine($"{name}, n = {table.RowCount:N0}: {seconds:G3} s");
            }

            ScottPlot.Plottables.Scatter curve = plot.Add.Scatter(points);
            (curve.LegendText, curve.LineWidth) = (name, 2);
        }

        plot.Axes.Bottom.SetTicks([3, 4, 5, 6], ["1,000", "10,000", "100,000", "1,000,000"]);
        plot.Axes.Left.SetTicks([-3, -2, -1, 0, 1, 2], ["0.001", "0.01", "0.1", "1", "10", "100"]);
        plot.XLabel("rows");
        plot.YLabel($"seconds on {Environment.ProcessorCount} cores");
        plot.Axes.Margins(0.07, 0.07);
        plot.ShowLegend(Alignment.LowerRight);
        plot.SavePng(picture, 800, 520);
    }

    private static Table Cragg(int rows) => Designs.Cragg(new(1), rows);
}
