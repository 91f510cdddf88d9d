using System.Collections;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>Data-generating processes that several studies share.</summary>
internal static class Designs
{
    public static Model Line { get; } = Model.Formula("y ~ x");

    public static double[] Normal(Random random, int rows) => Columns.Of(rows, _ => Sampling.Normal(random));

    public static double[][] Normal(Random random, int rows, int columns) =>
        [.. Enumerable.Range(0, columns).Select(_ => Normal(random, rows))];

    /// <summary>A standard normal with a given correlation to another.</summary>
    public static double[] Correlated(Random random, double[] other, double correlation) =>
        Columns.Of(other.Length, i =>
            correlation * other[i] + Math.Sqrt(1 - correlation * correlation) * Sampling.Normal(random)
        );

    public static IEnumerable<(string, IEnumerable)> Numbered(string stem, double[][] columns) =>
        columns.Select((column, k) => ($"{stem}{k + 1}", (IEnumerable)column));

    public static string Sum(string stem, int count) =>
        string.Join(" + ", Enumerable.Range(1, count).Select(k => $"{stem}{k}"));

    public static double CraggVariance(double x) => 0.1 + 0.2 * x + 0.3 * x * x;

    /// <summary>Cragg (1983): y = 1 + x + ε√(.1 + .2x + .3x²) with ln x normal. A bend adds that multiple of x².</summary>
    public static Table Cragg(Random random, int rows, double bend = 0)
    {
        double[] x = Array.ConvertAll(Normal(random, rows), Math.Exp);
        return Table.FromColumns(
            ("x", x),
            (
                "y",
                Array.ConvertAll(x, value =>
                    1 + value + bend * value * value + Sampling.Normal(random) * Math.Sqrt(CraggVariance(value))
                )
            )
        );
    }

    /// <summary>y = 1 + x + ½Σc + u with x = z + 0.3Σc + v, corr(u, v) = ½, and the spread of u rising with |z|.</summary>
    public static (Table Data, Model Model) Endogenous(Random random, int rows, int controls)
    {
        double[][] c = Normal(random, rows, controls);
        double[] z = Normal(random, rows),
            v = Normal(random, rows),
            u = Correlated(random, v, 0.5),
            total = Columns.Of(rows, i => c.Sum(column => column[i]));
        double[] x = Columns.Of(rows, i => z[i] + 0.3 * total[i] + v[i]),
            y = Columns.Of(rows, i => 1 + x[i] + 0.5 * total[i] + u[i] * Math.Sqrt((1 + z[i] * z[i]) / 2));
        string others = controls == 0 ? "" : " + " + Sum("c", controls);
        return (
            Table.FromColumns([("y", y), ("x", x), ("z", z), .. Numbered("c", c)]),
            Model.Formula($"y ~ x{others} | z{others}")
        );
    }

    /// <summary>The errors of the intercept and slope in Cragg's design, under weighted least squares.</summary>
    public static double[] WeightedErrors(Table data, Func<double, double> variance)
    {
        double[] x = [.. data.Numbers("x")],
            roots = Array.ConvertAll(x, value => 1 / Math.Sqrt(variance(value)));
        return
        [
            .. new Basis([roots, x.Times(roots)])
                .Coefficients(data.Numbers("y").ToArray().Times(roots))
                .Select(estimate => estimate - 1),
        ];
    }

    public static double[] LineErrors(FitResult? fit) =>
        [Simulation.Error(fit, "(Intercept)", 1), Simulation.Error(fit, "x", 1)];
}
