using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>The three designs of Jun and Pinkse: n = 200, eight instruments, θ = 1.</summary>
internal static class WeakIvPaper
{
    public const int Neighbors = 70;

    private const int Rows = 200;
    private const int Instruments = 8;

    public static Model ModelWith(int controls)
    {
        string others = controls == 0 ? "- 1" : "+ " + Designs.Sum("c", controls);
        return Model.Formula($"y ~ x {others} | {Designs.Sum("z", Instruments)} {others}");
    }

    // The paper's third design has no λ; here it multiplies the first stage, so λ = 1 is the paper's.
    public static Table Draw(Random random, int design, double strength, int controls)
    {
        double[][] z = Designs.Normal(random, Rows, Instruments);
        double[][] c = Designs.Normal(random, Rows, controls);
        double[] v = Designs.Normal(random, Rows);
        double[] uniform = Columns.Of(Rows, _ => random.NextDouble());
        double[] u =
            design == 1 ? Columns.Of(Rows, i => 5 * (uniform[i] - 0.5) + v[i]) : Designs.Correlated(random, v, 0.8);

        double[] x = new double[Rows];
        double[] y = new double[Rows];
        for (int i = 0; i < Rows; i++)
        {
            double sum = z.Sum(column => column[i]);
            double squares = z.Sum(column => column[i] * column[i]);
            bool isTreated = uniform[i] <= 0.5 + strength * Distributions.NormalTail(-sum);
            x[i] = design switch
            {
                1 => isTreated ? 0.5 : -0.5,
                2 => strength * sum + v[i],
                _ => strength * (squares - Instruments) + v[i],
            };
            y[i] = x[i] + u[i] + c.Sum(column => 0.5 + column[i]);
        }

        return Table.FromColumns([("x", x), ("y", y), .. Designs.Numbered("z", z), .. Designs.Numbered("c", c)]);
    }
}
