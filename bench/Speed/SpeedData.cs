using GpuEstim.Bench.MonteCarlo;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.Speed;

/// <summary>The data of the speed jobs. All are simulated, from a fixed seed.</summary>
internal static class SpeedData
{
    private const int Seed = 1;

    private static readonly string[] Regions = ["north", "east", "south", "west"];

    public static Table Cragg(int rows) => Designs.Cragg(new Random(Seed), rows);

    /// <summary>One endogenous regressor, one instrument and some controls.</summary>
    public static (Table Data, Model Model) Endogenous(int rows, int controls) =>
        Designs.Endogenous(new Random(Seed), rows, controls);

    /// <summary>The yardstick's problem: four uniform variables 3.5 bandwidths wide, and a uniform moment.</summary>
    public static Table Box(int rows)
    {
        Random random = new(Seed);
        double[] Uniform(double width) => Columns.Of(rows, _ => width * (random.NextDouble() - 0.5));
        double[] y = Uniform(2);
        double[][] x = [Uniform(3.5), Uniform(3.5), Uniform(3.5), Uniform(3.5)];
        return Table.FromColumns([("y", y), .. Designs.Numbered("x", x)]);
    }

    /// <summary>y = t + ε, with t = x1 + ½x2 + ½x3 + … in standard normal regressors.</summary>
    public static Table Linear(int rows, int regressors) => Index(rows, regressors, t => t);

    /// <summary>As <see cref="Linear"/>, with y = t + sin t + ε.</summary>
    public static Table Wavy(int rows, int regressors) => Index(rows, regressors, t => t + Math.Sin(t));

    /// <summary>y = x + u with x = 0.1Σz + v and corr(u, v) = 0.8.</summary>
    public static Table Instrumented(int rows, int instruments)
    {
        Random random = new(Seed);
        double[][] z = Designs.Normal(random, rows, instruments);
        double[] v = Designs.Normal(random, rows);
        double[] u = Designs.Correlated(random, v, 0.8);
        double[] x = Columns.Of(rows, i => 0.1 * z.Sum(column => column[i]) + v[i]);
        double[] y = Columns.Of(rows, i => x[i] + u[i]);
        return Table.FromColumns([("x", x), ("y", y), .. Designs.Numbered("z", z)]);
    }

    /// <summary>
    /// A made-up labour survey. Education and experience are whole years and three columns are text, so many rows share
    /// their conditioning values. The spread of log wages rises with education.
    /// </summary>
    public static Table Wages(int rows)
    {
        Random random = new(Seed);
        double[] wage = new double[rows];
        double[] education = new double[rows];
        double[] experience = new double[rows];
        string[] sector = new string[rows];
        string[] area = new string[rows];
        string[] region = new string[rows];
        for (int i = 0; i < rows; i++)
        {
            double school = Math.Clamp(Math.Round(13 + 3 * Sampling.Normal(random)), 0, 18);
            double age = random.Next(18, 66);
            double work = Math.Max(age - school - 6, 0);
            bool isPublic = random.NextDouble() < 0.1;
            bool isUrban = random.NextDouble() < 0.75;
            int place = random.Next(Regions.Length);

            double skill = 0.08 * school + 0.07 * work - 0.001 * work * work;
            double premium = (isPublic ? -0.1 : 0) + (isUrban ? 0.15 : 0) + 0.03 * place;
            double error = (0.4 + 0.015 * school) * Sampling.Normal(random);

            wage[i] = Math.Exp(4.3 + skill + premium + error);
            education[i] = school;
            experience[i] = work;
            sector[i] = isPublic ? "public" : "private";
            area[i] = isUrban ? "urban" : "rural";
            region[i] = Regions[place];
        }

        return Table.FromColumns(
            ("wage", wage),
            ("education", education),
            ("experience", experience),
            ("sector", sector),
            ("area", area),
            ("region", region)
        );
    }

    private static Table Index(int rows, int regressors, Func<double, double> link)
    {
        Random random = new(Seed);
        double[][] x = Designs.Normal(random, rows, regressors);
        double[] index = Columns.Of(rows, i => 0.5 * (x[0][i] + x.Sum(column => column[i])));
        double[] y = Columns.Of(rows, i => link(index[i]) + Sampling.Normal(random));
        return Table.FromColumns([("y", y), .. Designs.Numbered("x", x)]);
    }
}
