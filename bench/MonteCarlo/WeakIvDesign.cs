using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>
/// A panel in which y = x + .5Σc + σe and x = πΣz/√d + .3Σc + .9e + .44v, with σ = exp(.4z₁). Each of z, c, e and v is
/// a standard normal, made of a part for the unit, one for the period and one for the row.
/// </summary>
/// <param name="Name">As the table has it.</param>
/// <param name="Units">The number of units.</param>
/// <param name="Periods">The rows of each.</param>
/// <param name="Instruments">d.</param>
internal sealed record WeakIvDesign(string Name, int Units, int Periods, int Instruments)
{
    private const double Endogeneity = 0.9;

    /// <summary>The options for clusters, weights and time.</summary>
    public WeakIv Options { get; init; } = new() { Cluster = "unit" };

    /// <summary>
    /// The absorbed effects, as a formula has them. The outcome and the regressor then hold such effects.
    /// </summary>
    public string? Absorbed { get; init; }

    /// <summary>The unit's share of each instrument's variance.</summary>
    public double InstrumentShare { get; init; } = 0.5;

    /// <summary>The unit's share of each error's variance.</summary>
    public double ErrorShare { get; init; } = 0.5;

    /// <summary>The period's share of both.</summary>
    public double PeriodShare { get; init; }

    /// <summary>The unit's share of each control's variance.</summary>
    public double ControlShare { get; init; }

    public int Controls { get; init; } = 2;

    /// <summary>The correlation of the period's and the row's parts with those of the period before.</summary>
    public double Persistence { get; init; }

    /// <summary>Units keep from a twentieth of their periods to all of them.</summary>
    public bool IsUnbalanced { get; init; }

    /// <summary>The first instrument is 1 where it is positive, and otherwise 0.</summary>
    public bool IsBinary { get; init; }

    /// <summary>Write the model as a two-part formula.</summary>
    public bool IsTwoPart { get; init; }

    /// <summary>
    /// A second endogenous regressor follows the last instrument, as strongly as x follows the others.
    /// </summary>
    public bool HasSecondRegressor { get; init; }

    /// <summary>Write the model as a moment whose intercept is not linear, so that it is solved for.</summary>
    public bool IsMoment { get; init; }

    /// <summary>The name of x's coefficient.</summary>
    public string Parameter => IsMoment ? "t" : "x";

    /// <summary>π, where the model is identified.</summary>
    public double Strength { get; init; } = 1;

    /// <summary>How far the false null lies from the truth.</summary>
    public double Distance { get; init; } = 0.3;

    public Model Model
    {
        get
        {
            if (IsMoment)
                return Moment();

            string controls = Designs.Sum("c", Controls);
            string instruments = Designs.Sum("z", Instruments);
            string regressors = HasSecondRegressor ? "x + x2" : "x";
            if (IsTwoPart)
                return Model.Formula($"y ~ {regressors} + {controls} | {instruments} + {controls}");

            string effects = Absorbed is null ? "" : $"| {Absorbed} ";
            return Model.Formula($"y ~ {controls} {effects}| {regressors} ~ {instruments}");
        }
    }

    private int Rows => Units * Periods;

    public Table Draw(Random random, double strength)
    {
        double[] unit = Columns.Of(Rows, i => i / Periods);
        double[] period = Columns.Of(Rows, i => i % Periods);
        double[][] z = Several(Instruments, () => Variable(random, InstrumentShare, PeriodShare));
        double[][] c = Several(Controls, () => Variable(random, ControlShare, 0));
        double[][] errors = Several(3, () => Variable(random, ErrorShare, PeriodShare));
        double[] effects = Absorbed is null ? new double[Rows] : Effects(random);
        double[] weight = Array.ConvertAll(Variable(random, 0.5, 0), normal => Math.Exp(0.7 * normal));
        if (IsBinary)
            z[0] = Array.ConvertAll(z[0], value => value > 0 ? 1.0 : 0);

        double[][] ofX = HasSecondRegressor ? z[..^1] : z;
        double ownShare = Math.Sqrt(1 - Endogeneity * Endogeneity);
        double[] x = new double[Rows];
        double[] x2 = new double[Rows];
        double[] y = new double[Rows];
        for (int i = 0; i < Rows; i++)
        {
            double index = ofX.Sum(column => column[i]) / Math.Sqrt(ofX.Length);
            double controls = c.Sum(column => column[i]);
            double error = errors[0][i];
            x[i] = strength * index + 0.3 * controls + effects[i] + Endogeneity * error + ownShare * errors[1][i];
            x2[i] = HasSecondRegressor ? strength * z[^1][i] + 0.6 * error + 0.8 * errors[2][i] : 0;
            y[i] = x[i] + x2[i] + 0.5 * controls + effects[i] + Math.Exp(0.4 * z[0][i]) * error;
        }

        double[] kept = Columns.Of(Rows, i => IsKept(i) ? 1 : 0);
        return Table.FromColumns([
            ("y", y),
            ("x", x),
            ("x2", x2),
            ("unit", unit),
            ("period", period),
            ("weight", weight),
            ("kept", kept),
            .. Designs.Numbered("z", z),
            .. Designs.Numbered("c", c),
        ]);
    }

    private static double[][] Several(int count, Func<double[]> draw) =>
        [.. Enumerable.Range(0, count).Select(_ => draw())];

    private Model Moment()
    {
        string[] instruments = Designs.Sum("z", Instruments).Split(" + ");
        return Model.Moments(["y + 10 - exp(a) - t*x - g*c1"], [.. instruments, "c1"], [("t", 1), ("a", 2), ("g", 0)]);
    }

    private bool IsKept(int row)
    {
        double share = Math.Pow(20, -(double)(row / Periods) / Units);
        return !IsUnbalanced || row % Periods < share * Periods;
    }

    private double[] Effects(Random random)
    {
        bool ofUnits = Absorbed!.Contains("unit", StringComparison.Ordinal);
        bool ofPeriods = Absorbed.Contains("period", StringComparison.Ordinal);
        double[] units = Designs.Normal(random, Units);
        double[] periods = Designs.Normal(random, Periods);
        return Columns.Of(Rows, i => (ofUnits ? units[i / Periods] : 0) + (ofPeriods ? periods[i % Periods] : 0));
    }

    private double[] Variable(Random random, double unitShare, double periodShare)
    {
        double[] ofPeriod = Series(random);
        double[] values = new double[Rows];
        for (int unit = 0; unit < Units; unit++)
        {
            double ofUnit = Sampling.Normal(random);
            double[] ofRow = Series(random);
            for (int period = 0; period < Periods; period++)
            {
                double shared = Math.Sqrt(unitShare) * ofUnit + Math.Sqrt(periodShare) * ofPeriod[period];
                values[unit * Periods + period] = shared + Math.Sqrt(1 - unitShare - periodShare) * ofRow[period];
            }
        }

        return values;
    }

    private double[] Series(Random random)
    {
        double[] series = Designs.Normal(random, Periods);
        for (int period = 1; period < Periods; period++)
            series[period] =
                Persistence * series[period - 1] + Math.Sqrt(1 - Persistence * Persistence) * series[period];
        return series;
    }
}
