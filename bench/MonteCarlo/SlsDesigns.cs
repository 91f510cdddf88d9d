using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>The designs on which the intervals of sls are measured.</summary>
internal static class SlsDesigns
{
    private static readonly Func<Random, double> Normal = Sampling.Normal;
    private static readonly Func<Random, double> Exponential = random => -Math.Log(1 - random.NextDouble());
    private static readonly Func<Random, double> Lognormal = random => Math.Exp(0.5 * Sampling.Normal(random));
    private static readonly Func<Random, double> Uniform = random => 4 * random.NextDouble() - 2;

    // A score from −2 to 2 in steps of a tenth.
    private static readonly Func<Random, double> Score = random => (random.Next(41) - 20) / 10.0;

    /// <summary>Those on which the automatic bandwidth and its variance were chosen.</summary>
    public static SlsDesign[] Tuning =>
        [
            new("probit, 10 of 12 dummies", 800, t => Probit(t - 1.8), Binary)
            {
                Regressors = [Normal, Normal, .. Times(10, Dummy(0.25))],
                Slopes = [0.6, 0.3, 0.5, -0.4, 0.3, 0.6, 0, 0.2, -0.3, 0.4, 0, 0.3],
            },
            new("linear, 25 regressors", 500, t => t, Additive(2))
            {
                Regressors = Times(25, Normal),
                Slopes = [1, .. Cycle(24, [0.4, -0.3, 0, 0.2])],
            },
            new("probit, 5% ones", 1000, t => Probit(t - 2.3), Binary)
            {
                Regressors = [.. Times(3, Normal), .. Times(2, Dummy(0.4))],
                Slopes = [0.6, -0.4, 0.2, 0.4, 0],
            },
            new("Poisson counts", 600, Math.Exp, Poisson)
            {
                Regressors = [.. Times(3, Normal), .. Times(3, Dummy(0.3))],
                Slopes = [0.5, 0.3, -0.2, 0.4, -0.3, 0],
            },
            new("t + sin 3t", 500, t => t + Math.Sin(3 * t), Additive(0.3))
            {
                Regressors = [Normal, Normal, Dummy(0.5)],
                Slopes = [1, 1, 0.5],
            },
            new("a steep step", 600, t => Math.Tanh(3 * (t - 1)), Additive(0.5))
            {
                Regressors = [Normal, Exponential, Dummy(0.3), Dummy(0.3)],
                Slopes = [1, 0.7, -0.5, 0.5],
            },
            new("probit, skewed, one dummy of 3%", 1000, t => Probit(t - 2.2), Binary)
            {
                Regressors = [Lognormal, Lognormal, Exponential, .. Times(4, Dummy(0.15)), Dummy(0.03)],
                Slopes = [0.8, -0.3, 0.3, 0.5, 0.4, 0, -0.3, 2],
            },
        ];

    /// <summary>Those that were first run once the rule was fixed.</summary>
    public static SlsDesign[] HeldOut =>
        [
            new("logit, 15 of 16 dummies", 1000, t => Logit(t - 0.5), Binary)
            {
                Regressors = [Uniform, .. Times(15, Dummy(0.3))],
                Slopes = [1, .. Cycle(15, [0.8, -0.6, 0, 0.4, -0.3])],
            },
            new("cloglog, 4% ones", 1500, t => 1 - Math.Exp(-Math.Exp(t - 4)), Binary)
            {
                Regressors = [Normal, Uniform, Dummy(0.5)],
                Slopes = [0.9, -0.5, 0.5],
            },
            new("overdispersed counts", 800, Math.Exp, Overdispersed)
            {
                Regressors = [Uniform, Normal, Exponential, .. Times(4, Dummy(0.4))],
                Slopes = [0.5, 0.25, -0.3, 0.4, -0.4, 0.2, 0],
            },
            new("censored at zero", 400, Censored, CensoredDraw)
            {
                Regressors = [Normal, Normal, Lognormal, Uniform, Dummy(0.5), Dummy(0.2)],
                Slopes = [1, -0.5, 0.5, 0.3, -1, 0.5],
            },
            new("a U, t²", 400, t => t * t, Additive(1))
            {
                Regressors = [Normal, Uniform, Normal, Dummy(0.5)],
                Slopes = [1, 0.5, -0.5, 0.5],
            },
            new("a narrow peak", 600, t => 3 * Math.Exp(-4 * t * t), Additive(0.5))
            {
                Regressors = [Uniform, Normal, Dummy(0.5)],
                Slopes = [1, 0.5, 0.5],
            },
            new("each row 1 to 5 times, clustered", 500, Probit, Binary)
            {
                Regressors = [Normal, Normal, Uniform, Dummy(0.5), Dummy(0.3)],
                Slopes = [0.8, -0.4, 0.3, 0.5, -0.5],
                Layout = RowLayout.Repeated,
            },
            new("a table of frequencies", 2000, Logit, Binary)
            {
                Regressors = [Score, Dummy(0.5), Dummy(0.3), Dummy(0.4)],
                Slopes = [0.8, 0.55, -0.45, 0.25],
                Layout = RowLayout.Counted,
            },
        ];

    /// <summary>Ichimura's y = 1{x1 − 2·x2 + ε > 0}, with the two regressors' names exchanged.</summary>
    public static SlsDesign Paper(bool exponential, int error, int rows)
    {
        Func<double, double> link = error switch
        {
            1 => Probit,
            2 => t => 0.75 * Probit(t) + 0.25 * Probit(t / 5),
            _ => t => 0.75 * Probit(t - 0.5) + 0.25 * Probit((t + 1.5) / 5),
        };
        return new($"paper: {(exponential ? "exponential" : "normal")} x, error {error}", rows, link, Binary)
        {
            Regressors = Times(2, exponential ? Exponential : Normal),
            Slopes = [1, -2],
        };
    }

    /// <summary>An outcome that does not depend on its regressors.</summary>
    public static SlsDesign Useless(int regressors) =>
        new("useless regressors", 500, _ => 0.3, Binary)
        {
            Regressors = [Normal, Normal, .. Times(regressors - 2, Dummy(0.3))],
            Slopes = Columns.Constant(regressors, 1),
        };

    /// <summary>The error's spread grows with the second regressor.</summary>
    public static SlsDesign Heteroskedastic =>
        new("t + sin t", 500, t => t + Math.Sin(t), Additive(1))
        {
            Regressors = [Normal, Normal, Dummy(0.5)],
            Slopes = [1, 1, 1],
            SpreadOfSecond = x => Math.Exp(0.8 * x),
        };

    private static double Probit(double t) => Distributions.NormalTail(-t);

    private static double Logit(double t) => 1 / (1 + Math.Exp(-t));

    // The mean of max(t + ε, 0).
    private static double Censored(double t) => t * Probit(t) + Distributions.NormalDensity(t);

    private static double CensoredDraw(Random random, double index, double mean) =>
        Math.Max(index + Sampling.Normal(random), 0);

    private static double Binary(Random random, double index, double mean) => random.NextDouble() < mean ? 1 : 0;

    private static double Poisson(Random random, double index, double mean) =>
        MathNet.Numerics.Distributions.Poisson.Sample(random, mean);

    // The mean of two exponentials has mean 1 and variance ½.
    private static double Overdispersed(Random random, double index, double mean) =>
        Poisson(random, index, mean * (Exponential(random) + Exponential(random)) / 2);

    private static OutcomeDraw Additive(double spread) => (random, _, mean) => mean + spread * Sampling.Normal(random);

    private static Func<Random, double> Dummy(double chance) => random => random.NextDouble() < chance ? 1 : 0;

    private static Func<Random, double>[] Times(int count, Func<Random, double> regressor) =>
        [.. Enumerable.Repeat(regressor, count)];

    private static double[] Cycle(int count, double[] values) => Columns.Of(count, k => values[k % values.Length]);
}
