using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>A simulated model with controls, in which the coefficient of x is 1.</summary>
/// <param name="Name">As the table has it.</param>
/// <param name="Formula">The model.</param>
/// <param name="Draw">Draws the data.</param>
internal sealed record ControlDesign(string Name, string Formula, Func<Random, Table> Draw)
{
    public string? Cluster { get; init; }

    public string? Weights { get; init; }

    public int? Hac { get; init; }

    public int Replications { get; init; } = 1000;

    /// <summary>An estimator with the options that this design calls for.</summary>
    public SmoothingEstimator Applied(SmoothingEstimator estimator) =>
        estimator with
        {
            Cluster = Cluster,
            Weights = Weights,
            Hac = Hac,
            Time = Hac is null ? null : "t",
        };
}

/// <summary>
/// The designs of the study of models with controls. Every N in a comment is a fresh standard normal.
/// </summary>
internal static class ControlDesigns
{
    private const int Rows = 800;

    public static ControlDesign A => CrossSection("A: linear, homoskedastic", Rows, z => z, tilt: 0);

    public static ControlDesign B => CrossSection("B: heteroskedastic", Rows, z => z, tilt: 0.6);

    public static ControlDesign C => CrossSection("C: curved first stage", Rows, z => 0.5 * z + 0.6 * z * z, tilt: 0);

    public static ControlDesign D =>
        new("D: 200 units × 4 periods, clustered", "y ~ 1 | unit + t | x ~ z", Panel) { Cluster = "unit" };

    public static ControlDesign E =>
        new("E: three instruments", $"y ~ {Designs.Sum("c", 6)} | x ~ z1 + z2 + z3", ThreeInstruments);

    public static ControlDesign F =>
        new("F: instrument constant in 50 clusters", "y ~ c1 + c2 + c3 | x ~ z", Clustered) { Cluster = "unit" };

    public static ControlDesign G => Curved("G: curved in a control", Rows, strength: 0.5);

    /// <summary>The designs on which the method was first tried.</summary>
    public static ControlDesign[] Lettered => [A, B, C, D, E, F, G];

    /// <summary>Designs that played no part in choosing a default.</summary>
    public static ControlDesign[] Others =>
        [
            Shaped("skewed instrument", Math.Exp),
            Shaped("binary instrument", index => index > 0.5 ? 1 : 0),
            Shaped("instrument of five values", index => Math.Clamp(Math.Round(index), -2, 2)),
            Shaped("instrument zero in 70% of rows", index => 2 * Math.Max(index - 0.6, 0)),
            CrossSection("A at n = 100, strong instrument", 100, z => 3 * z, tilt: 0),
            CrossSection("B at n = 100, strong instrument", 100, z => 3 * z, tilt: 0.6),
            new("60 controls", $"y ~ {Designs.Sum("c", 60)} | x ~ z", random => Linear(random, Rows, 60, z => z, 0.6)),
            SixInstruments(Rows),
            new("30 judges, each weak", "y ~ c1 + c2 | x ~ factor(judge)", Judges),
            new("sampling weights", "y ~ c1 + c2 | x ~ z", Sampled) { Weights = "w" },
            new("two-way clusters, 40 × 40", "y ~ c1 | x ~ z", TwoWay) { Cluster = "unit,t" },
            new("time series, 8 lags", "y ~ c1 | x ~ z", TimeSeries) { Hac = 8 },
            Curved("G with a useless instrument", Rows, strength: 0),
        ];

    /// <summary>Designs large enough to take anchors.</summary>
    public static ControlDesign[] Large => [Curved("G at n = 50,000", 50_000, strength: 0.5), SixInstruments(10_000)];

    private static ControlDesign SixInstruments(int rows)
    {
        string name = $"six instruments, curved first stage, n = {rows:N0}";
        return new(name, $"y ~ c1 + c2 | x ~ {Designs.Sum("z", 6)}", random => SixInstruments(random, rows));
    }

    private static ControlDesign CrossSection(string name, int rows, Func<double, double> firstStage, double tilt) =>
        new(name, $"y ~ {Designs.Sum("c", 12)} | x ~ z", random => Linear(random, rows, 12, firstStage, tilt));

    // Controls are normal and Bernoulli(.4) by turns. z = .4c₁ + .4c₂ + N.
    private static Table Linear(Random random, int rows, int controls, Func<double, double> firstStage, double tilt)
    {
        double[][] c = new double[controls][];
        for (int k = 0; k < controls; k++)
            c[k] = k % 2 == 0 ? Designs.Normal(random, rows) : Columns.Of(rows, _ => random.NextDouble() < 0.4 ? 1 : 0);

        double[] z = Columns.Of(rows, i => 0.4 * c[0][i] + 0.4 * c[1][i] + Sampling.Normal(random));
        double[] signal = Array.ConvertAll(z, value => 0.35 * firstStage(value));
        return Complete(random, [("z", z)], c, signal, Spread(z, tilt));
    }

    // x = signal + .3c + .7e + .71N and y = x + .2c + σe, where c is the sum of the controls.
    private static Table Complete(
        Random random,
        (string, System.Collections.IEnumerable)[] instruments,
        double[][] controls,
        double[] signal,
        double[] spread
    )
    {
        int rows = signal.Length;
        double[] c = Columns.Of(rows, i => controls.Sum(control => control[i]));
        double[] e = Designs.Normal(random, rows);
        double[] x = Columns.Of(rows, i => signal[i] + 0.3 * c[i] + 0.7 * e[i] + 0.71 * Sampling.Normal(random));
        double[] y = Columns.Of(rows, i => x[i] + 0.2 * c[i] + spread[i] * e[i]);
        return Table.FromColumns([("y", y), ("x", x), .. instruments, .. Designs.Numbered("c", controls)]);
    }

    // σ ∝ exp(tilt z), with mean square 1.
    private static double[] Spread(double[] z, double tilt)
    {
        double[] spread = Array.ConvertAll(z, value => Math.Exp(tilt * value));
        return spread.Times(1 / Columns.RootMeanSquare(spread));
    }

    // The instrument is a function of .5c₁ + N, and the spread of the error rises with its rank.
    private static ControlDesign Shaped(string name, Func<double, double> shape) =>
        new(name, $"y ~ {Designs.Sum("c", 6)} | x ~ z", random =>
        {
            double[][] c = Designs.Normal(random, Rows, 6);
            double[] z = Columns.Of(Rows, i => shape(0.5 * c[0][i] + Sampling.Normal(random)));
            double[] signal = z.Times(0.5 / z.StandardDeviation());
            double[] ranks = Engine.Layout.Ordering.Midranks(z).Times(1.0 / Rows);
            return Complete(random, [("z", z)], c, signal, Spread(ranks, tilt: 1));
        });

    private static Table ThreeInstruments(Random random)
    {
        double[][] c = Designs.Normal(random, Rows, 6);
        double[] Instrument() => Columns.Of(Rows, i => 0.4 * c[0][i] + Sampling.Normal(random));
        double[][] z = [Instrument(), Instrument(), Array.ConvertAll(Instrument(), value => value > 0 ? 1.0 : 0)];
        double[] signal = Columns.Of(Rows, i => 0.22 * (z[0][i] + z[1][i] + z[2][i]));
        return Complete(random, [.. Designs.Numbered("z", z)], c, signal, Spread(z[0], tilt: 0.6));
    }

    private static Table SixInstruments(Random random, int rows)
    {
        double[][] c = Designs.Normal(random, rows, 2);
        double[][] z = Designs.Normal(random, rows, 6);
        double[] signal = Columns.Of(rows, i => 0.2 * z.Sum(instrument => instrument[i]) + 0.3 * z[0][i] * z[1][i]);
        return Complete(random, [.. Designs.Numbered("z", z)], c, signal, Spread(z[2], tilt: 0.3));
    }

    private static Table Judges(Random random)
    {
        double[] judge = Columns.Of(Rows, _ => random.Next(30));
        double[] signal = Shared(random, judge).Times(0.3);
        return Complete(random, [("judge", judge)], Designs.Normal(random, Rows, 2), signal, Columns.Constant(Rows, 1));
    }

    private static Table Panel(Random random)
    {
        const int Periods = 4;
        double[] unit = Columns.Of(Rows, i => i / Periods);
        double[] t = Columns.Of(Rows, i => i % Periods);
        double[] level = Shared(random, unit);
        double[] trend = Shared(random, unit);

        double[] z = Columns.Of(Rows, i => level[i] + Sampling.Normal(random));
        double[] e = Columns.Of(Rows, i => 0.8 * Sampling.Normal(random) + 0.6 * trend[i] * (t[i] - 1.5));
        double[] spread = Spread(z, tilt: 0.45);
        double[] x = Columns.Of(Rows, i =>
            0.45 * z[i] + level[i] + 0.2 * t[i] + 0.7 * e[i] + 0.71 * Sampling.Normal(random)
        );
        double[] y = Columns.Of(Rows, i => x[i] + 2 * level[i] + 0.1 * t[i] + spread[i] * e[i]);
        return Table.FromColumns(("y", y), ("x", x), ("z", z), ("unit", unit), ("t", t));
    }

    private static Table Clustered(Random random)
    {
        double[] unit = Columns.Of(Rows, i => i / 16);
        double[] z = Shared(random, unit);
        double[] e = Columns.Combine(Shared(random, unit), [Designs.Normal(random, Rows)], [1]).Times(0.7);
        double[] ofCluster = Shared(random, unit);
        double[] x = Columns.Of(Rows, i =>
            0.6 * z[i] + 0.7 * e[i] + 0.5 * ofCluster[i] + 0.5 * Sampling.Normal(random)
        );
        double[] y = Columns.Combine(x, [e], [1]);
        double[][] useless = Designs.Normal(random, Rows, 3);
        return Table.FromColumns([("y", y), ("x", x), ("z", z), ("unit", unit), .. Designs.Numbered("c", useless)]);
    }

    // The model leaves out c₁², which moves both x and y, and c₁ drives the instrument.
    private static ControlDesign Curved(string name, int rows, double strength) =>
        new(name, "y ~ c1 + c2 + c3 | x ~ z", random =>
        {
            double[][] c = Designs.Normal(random, rows, 3);
            double[] square = c[0].Times(c[0]);
            double[] z = Columns.Of(rows, i => c[0][i] + Sampling.Normal(random));
            double[] e = Designs.Normal(random, rows);
            double[] x = Columns.Of(rows, i =>
                strength * z[i] + 0.5 * square[i] + 0.7 * e[i] + 0.71 * Sampling.Normal(random)
            );
            double[] y = Columns.Of(rows, i => x[i] + 0.3 * square[i] + e[i]);
            return Table.FromColumns([("y", y), ("x", x), ("z", z), .. Designs.Numbered("c", c)]);
        });

    // A row whose error and instrument have the same sign is kept a third of the time, so an unweighted fit is biased.
    private static Table Sampled(Random random)
    {
        List<double> z = [];
        List<double> e = [];
        List<double> weights = [];
        while (z.Count < Rows)
        {
            double instrument = Sampling.Normal(random);
            double error = Sampling.Normal(random);
            double weight = instrument * error > 0 ? 3 : 1;
            if (random.NextDouble() * weight >= 1)
                continue;
            z.Add(instrument);
            e.Add(error);
            weights.Add(weight);
        }

        double[] x = Columns.Of(Rows, i => 0.5 * z[i] + 0.7 * e[i] + 0.71 * Sampling.Normal(random));
        double[] y = Columns.Of(Rows, i => x[i] + Math.Exp(0.4 * z[i]) * e[i]);
        double[][] useless = Designs.Normal(random, Rows, 2);
        return Table.FromColumns([("y", y), ("x", x), ("z", z), ("w", weights), .. Designs.Numbered("c", useless)]);
    }

    // The instrument and the error each have a part for the unit, one for the period and one for the row.
    private static Table TwoWay(Random random)
    {
        const int Side = 40;
        double[] unit = Columns.Of(Side * Side, i => i / Side);
        double[] t = Columns.Of(Side * Side, i => i % Side);
        double[] Mixed() =>
            Columns.Combine(Designs.Normal(random, unit.Length), [Shared(random, unit), Shared(random, t)], [0.6, 0.6]);
        return Dependent(random, Mixed(), Mixed(), unit, t);
    }

    // The instrument and the error are AR(1) with coefficient ½.
    private static Table TimeSeries(Random random)
    {
        double[] Series()
        {
            double[] series = Designs.Normal(random, Rows);
            for (int t = 1; t < Rows; t++)
                series[t] = 0.5 * series[t - 1] + Math.Sqrt(0.75) * series[t];
            return series;
        }

        return Dependent(random, Series(), Series(), new double[Rows], Columns.Of(Rows, i => i));
    }

    private static Table Dependent(Random random, double[] z, double[] e, double[] unit, double[] t)
    {
        double[] spread = Spread(z, tilt: 0.3);
        double[] x = Columns.Of(z.Length, i => 0.6 * z[i] + 0.7 * e[i] + 0.71 * Sampling.Normal(random));
        double[] y = Columns.Of(z.Length, i => x[i] + spread[i] * e[i]);
        double[] useless = Designs.Normal(random, z.Length);
        return Table.FromColumns(("y", y), ("x", x), ("z", z), ("c1", useless), ("unit", unit), ("t", t));
    }

    // One normal draw for each group, repeated over its rows.
    private static double[] Shared(Random random, double[] groups)
    {
        double[] draws = Designs.Normal(random, (int)groups.Max() + 1);
        return Array.ConvertAll(groups, group => draws[(int)group]);
    }
}
