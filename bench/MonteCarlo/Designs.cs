using System.Collections;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>Data-generating processes that several studies share.</summary>
internal static class Designs
{
    public static Model Line { get; } = Model.Formula("y ~ x");

    public static double[] Normal(Random random, int rows) => Columns.Of(rows, _ => Sampling.Normal(random));

    public static double[][] Normal(Random random, int rows, int columns)
    {
        double[][] draws = new double[columns][];
        for (int k = 0; k < columns; k++)
            draws[k] = Normal(random, rows);
        return draws;
    }

    /// <summary>A standard normal with a given correlation to another.</summary>
    public static double[] Correlated(Random random, double[] other, double correlation)
    {
        double ownWeight = Math.Sqrt(1 - correlation * correlation);
        return Columns.Of(other.Length, i => correlation * other[i] + ownWeight * Sampling.Normal(random));
    }

    /// <summary>Names columns x1, x2 and so on, for the stem x.</summary>
    public static IEnumerable<(string, IEnumerable)> Numbered(string stem, double[][] columns)
    {
        for (int k = 0; k < columns.Length; k++)
            yield return ($"{stem}{k + 1}", columns[k]);
    }

    /// <summary>The terms "x1 + x2 + …" of a formula, for the stem x.</summary>
    public static string Sum(string stem, int count)
    {
        IEnumerable<string> names = Enumerable.Range(1, count).Select(k => $"{stem}{k}");
        return string.Join(" + ", names);
    }

    public static double CraggVariance(double x) => 0.1 + 0.2 * x + 0.3 * x * x;

    /// <summary>
    /// Cragg (1983): y = 1 + x + ε√(.1 + .2x + .3x²) with ln x normal. A bend adds that multiple of x².
    /// </summary>
    public static Table Cragg(Random random, int rows, double bend = 0)
    {
        double[] x = Array.ConvertAll(Normal(random, rows), Math.Exp);
        double[] y = new double[rows];
        for (int i = 0; i < rows; i++)
        {
            double mean = 1 + x[i] + bend * x[i] * x[i];
            double error = Sampling.Normal(random) * Math.Sqrt(CraggVariance(x[i]));
            y[i] = mean + error;
        }

        return Table.FromColumns(("x", x), ("y", y));
    }

    /// <summary>
    /// y = 1 + x + ½Σc + u with x = z + 0.3Σc + v, corr(u, v) = ½, and the spread of u rising with |z|.
    /// </summary>
    public static (Table Data, Model Model) Endogenous(Random random, int rows, int controls)
    {
        double[][] c = Normal(random, rows, controls);
        double[] z = Normal(random, rows);
        double[] v = Normal(random, rows);
        double[] u = Correlated(random, v, 0.5);

        double[] total = Columns.Of(rows, i => c.Sum(column => column[i]));
        double[] spread = Columns.Of(rows, i => Math.Sqrt((1 + z[i] * z[i]) / 2));
        double[] x = Columns.Of(rows, i => z[i] + 0.3 * total[i] + v[i]);
        double[] y = Columns.Of(rows, i => 1 + x[i] + 0.5 * total[i] + u[i] * spread[i]);

        Table data = Table.FromColumns([("y", y), ("x", x), ("z", z), .. Numbered("c", c)]);
        string others = controls == 0 ? "" : " + " + Sum("c", controls);
        return (data, Model.Formula($"y ~ x{others} | z{others}"));
    }

    /// <summary>The errors of the intercept and slope in Cragg's design, under weighted least squares.</summary>
    public static double[] WeightedErrors(Table data, Func<double, double> variance)
    {
        double[] x = data.Numbers("x").ToArray();
        double[] y = data.Numbers("y").ToArray();
        double[] rootWeights = Array.ConvertAll(x, value => 1 / Math.Sqrt(variance(value)));

        Basis regressors = new([rootWeights, x.Times(rootWeights)]);
        double[] estimates = regressors.Coefficients(y.Times(rootWeights));
        return Array.ConvertAll(estimates, estimate => estimate - 1);
    }

    /// <summary>The errors of a fit's intercept and slope in Cragg's design.</summary>
    public static double[] LineErrors(FitResult? fit) =>
        [Simulation.Error(fit, "(Intercept)", 1), Simulation.Error(fit, "x", 1)];
}
