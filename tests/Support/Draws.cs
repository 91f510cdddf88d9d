using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Support;

/// <summary>Seeded random columns, some of them awkward on purpose.</summary>
internal sealed class Draws(int seed)
{
    private readonly Random _random = new(seed);

    public double Uniform() => _random.NextDouble();

    public double Normal() => Sampling.Normal(_random);

    public double[] Normal(int rows) => Column(rows, Normal);

    public double[][] Normal(int rows, int columns) => [.. Enumerable.Range(0, columns).Select(_ => Normal(rows))];

    public double[] Levels(int rows, int levels) => Column(rows, () => _random.Next(levels));

    public double[] Named(string kind, int rows) =>
        kind switch
        {
            "normal" => Normal(rows),
            "uniform" => Column(rows, Uniform),
            "ties" => Column(rows, () => Math.Round(Normal() * rows / 9) * 9 / rows),
            "heavy" => Column(rows, StudentWithTwoDegrees),
            "outliers" => Column(rows, NormalOrOutlier),
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };

    public static double[] Column(int rows, Func<double> draw) => Columns.Of(rows, _ => draw());

    private double StudentWithTwoDegrees()
    {
        double numerator = Normal();
        double chiSquare = Math.Pow(Normal(), 2) + Math.Pow(Normal(), 2);
        return numerator / Math.Sqrt(chiSquare / 2);
    }

    private double NormalOrOutlier()
    {
        double value = Normal();
        bool isOutlier = Uniform() < 0.003;
        return isOutlier ? 300 * value : value;
    }
}
