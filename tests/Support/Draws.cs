namespace GpuEstim.Tests.Support;

/// <summary>Seeded random columns, some of them awkward on purpose.</summary>
internal sealed class Draws(int seed)
{
    private readonly Random _random = new(seed);

    public double Uniform() => _random.NextDouble();

    public double Normal() => Math.Sqrt(-2 * Math.Log(1 - Uniform())) * Math.Cos(2 * Math.PI * Uniform());

    public double[] Normal(int rows) => Column(rows, Normal);

    public double[][] Normal(int rows, int columns) => [.. Enumerable.Range(0, columns).Select(_ => Normal(rows))];

    public double[] Levels(int rows, int levels) => Column(rows, () => _random.Next(levels));

    public double[] Named(string kind, int rows) =>
        kind switch
        {
            "normal" => Normal(rows),
            "uniform" => Column(rows, Uniform),
            "ties" => Column(rows, () => Math.Round(Normal() * rows / 9) * 9 / rows),
            "heavy" => Column(rows, () => Normal() / Math.Sqrt((Math.Pow(Normal(), 2) + Math.Pow(Normal(), 2)) / 2)),
            "outliers" => Column(rows, () => Normal() * (Uniform() < 0.003 ? 300 : 1)),
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };

    public static double[] Column(int rows, Func<double> draw) => [.. Enumerable.Range(0, rows).Select(_ => draw())];
}
