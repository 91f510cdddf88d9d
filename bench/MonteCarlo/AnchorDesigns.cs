using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>
/// A design on which anchors are compared with every row. Instruments are z = .4c + N, the regressor is
/// x = signal + .3c + .7e + .71N, and y = βx + .2c + σe, with σ = exp(.5 z₁) and e = N unless a field says otherwise.
/// </summary>
internal sealed record AnchorDesign(string Name, int Instruments)
{
    public int Rows { get; init; } = 12_000;

    /// <summary>The model, with Z for the sum of the instruments.</summary>
    public string Formula { get; init; } = "y ~ c | x ~ Z";

    public string[] Exact { get; init; } = [];

    /// <summary>The signal, from the first instrument and the standardised sum of all.</summary>
    public Func<double, double, double> Signal { get; init; } = (_, sum) => 0.4 * sum;

    /// <summary>β, from the first instrument. Unless it is constant, the model is wrong.</summary>
    public Func<double, double> Effect { get; init; } = _ => 1;

    public Func<Random, double> Error { get; init; } = Sampling.Normal;

    /// <summary>The designs that shaped the rule.</summary>
    public static AnchorDesign[] Tuned =>
        [
            new("1 instrument", 1),
            new("2 instruments", 2),
            new("5 instruments", 5),
            new("5, curved first stage", 5) { Signal = (first, sum) => 0.2 * sum + 0.25 * first * first },
            new("two-part, 3 variables", 2) { Formula = "y ~ x + c | Z + c" },
            new("2, and a dummy of 0.5%", 2) { Formula = "y ~ c + rare | x + x:rare ~ Z + rare:z1" },
        ];

    public static AnchorDesign[] HeldOut =>
        [
            new("12 instruments", 12),
            new("3, errors of Student's t₃", 3) { Error = Student },
            new("2, and one for each of 8 levels", 2) { Formula = "y ~ c | level | x ~ Z + factor(level):z1" },
            new("2, and a factor of 8 levels", 2) { Formula = "y ~ c | x ~ Z + factor(level)" },
            new("2, exact on 8 levels", 2) { Formula = "y ~ c + factor(level) | x ~ Z", Exact = ["level"] },
            new("3, unequal effects", 3) { Effect = first => 1 + 0.5 * first },
            new("3 useless instruments", 3) { Signal = (_, _) => 0 },
            new("1, at 200,000 rows, unequal effects", 1) { Rows = 200_000, Effect = first => 1 + 0.5 * first },
            new("2, at 50,000 rows", 2) { Rows = 50_000 },
        ];

    public Model Model => Model.Formula(Formula.Replace("Z", Designs.Sum("z", Instruments), StringComparison.Ordinal));

    public Table Draw(Random random)
    {
        double[] c = Designs.Normal(random, Rows);
        double[][] z = new double[Instruments][];
        for (int k = 0; k < z.Length; k++)
            z[k] = Columns.Of(Rows, i => 0.4 * c[i] + Sampling.Normal(random));

        double[] rare = Columns.Of(Rows, _ => random.NextDouble() < 0.005 ? 1 : 0);
        double[] level = Columns.Of(Rows, _ => random.Next(8));
        double[] e = Columns.Of(Rows, _ => Error(random));
        double[] signal = Columns.Of(Rows, i => Signal(z[0][i], z.Sum(column => column[i]) / Math.Sqrt(Instruments)));
        double[] x = Columns.Of(Rows, i => signal[i] + 0.3 * c[i] + 0.7 * e[i] + 0.71 * Sampling.Normal(random));
        double[] y = Columns.Of(Rows, i => Effect(z[0][i]) * x[i] + 0.2 * c[i] + Math.Exp(0.5 * z[0][i]) * e[i]);
        return Table.FromColumns([
            ("y", y),
            ("x", x),
            ("c", c),
            ("rare", rare),
            ("level", level),
            .. Designs.Numbered("z", z),
        ]);
    }

    private static double Student(Random random)
    {
        double[] normals = Designs.Normal(random, 3);
        return Sampling.Normal(random) / Math.Sqrt(normals.Dot(normals));
    }
}
