using GpuEstim.Bench.MonteCarlo;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.Speed;

/// <summary>The data of the speed jobs.</summary>
internal static class SpeedData
{
    /// <summary>The yardstick's problem: four uniform variables 3.5 bandwidths wide, and a uniform moment.</summary>
    public static Table Box(int rows)
    {
        Random random = new(1);
        double[] Uniform(double width) => Columns.Of(rows, _ => width * (random.NextDouble() - 0.5));
        return Table.FromColumns([
            ("y", Uniform(2)),
            .. Designs.Numbered("x", [Uniform(3.5), Uniform(3.5), Uniform(3.5), Uniform(3.5)]),
        ]);
    }

    /// <summary>y = link(x1 + ½x2 + ½x3 + …) + ε, with standard normal regressors.</summary>
    public static Table Index(int rows, int regressors, Func<double, double> link)
    {
        Random random = new(1);
        double[][] x = Designs.Normal(random, rows, regressors);
        return Table.FromColumns([
            ("y", Columns.Of(rows, i => link(0.5 * (x[0][i] + x.Sum(column => column[i]))) + Sampling.Normal(random))),
            .. Designs.Numbered("x", x),
        ]);
    }

    public static Table Instrumented(int rows, int instruments)
    {
        Random random = new(1);
        double[][] z = Designs.Normal(random, rows, instruments);
        double[] v = Designs.Normal(random, rows),
            x = Columns.Of(rows, i => 0.1 * z.Sum(column => column[i]) + v[i]);
        return Table.FromColumns([
            ("x", x),
            ("y", Designs.Correlated(random, v, 0.8).Add(1, x)),
            .. Designs.Numbered("z", z),
        ]);
    }
}
