using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>Runs replications on all cores. Each has a seed of its own, so the results do not depend on the machine's threads.</summary>
/// <param name="replications">In place of each study's own number.</param>
/// <param name="seed">Shifts every replication's seed.</param>
/// <param name="only">Runs just the parts whose title holds this.</param>
internal sealed class Simulation(int? replications, int seed, string? only)
{
    /// <summary>Prints a part's title and column headings. False if the part is not wanted.</summary>
    public bool Part(string title, params string[] headings)
    {
        if (only is not null && !title.Contains(only, StringComparison.OrdinalIgnoreCase))
            return false;
        Console.WriteLine($"\n{title}\n");
        Row(headings);
        Row([.. headings.Select(_ => "---")]);
        return true;
    }

    public static void Row(params object[] cells) =>
        Console.WriteLine(
            $"| {string.Join(" | ", cells.Select(cell => cell is double number ? $"{number:F3}" : cell))} |"
        );

    /// <summary>One column for each number that a replication returns. NaN marks a fit that failed.</summary>
    public Outcomes[] Repeat(int usual, Func<Random, IEnumerable<double>> replicate)
    {
        double[][] records = new double[replications ?? usual][];
        Parallel.For(0, records.Length, new() { MaxDegreeOfParallelism = Environment.ProcessorCount }, r =>
            records[r] = [.. replicate(new((int)(Sampling.Uniform(seed, 0, r) * int.MaxValue)))]
        );
        return [.. records[0].Select((_, k) => new Outcomes([.. records.Select(record => record[k])]))];
    }

    /// <summary>A fit on one thread, or null if it fails or is refused.</summary>
    public static FitResult? Fit(Estimator estimator, Table data, Model model)
    {
        try
        {
            return (estimator with { Device = "cpu", Threads = 1 }).Fit(data, model) is { Converged: true } fit
                ? fit
                : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    public static double Error(FitResult? fit, string name, double truth) => fit?[name].Estimate - truth ?? double.NaN;

    public static double Covers(Coefficient? coefficient, double truth) =>
        coefficient?.Interval is { } interval
            ? interval.Low <= truth && truth <= interval.High
                ? 1
                : 0
            : double.NaN;

    public static double Rejects(double? pValue) =>
        pValue is null ? double.NaN
        : pValue <= 0.05 ? 1
        : 0;

    public static double? PValue(FitResult? fit, string test, bool asymptotic = false) =>
        fit?.Tests.FirstOrDefault(result => result.Name == test) is { } found
            ? asymptotic
                ? found.AsymptoticPValue
                : found.PValue
            : null;
}

/// <summary>One number from every replication. Summaries leave out the failed ones, and say how many those were.</summary>
internal sealed class Outcomes(double[] all)
{
    private readonly double[] _values = [.. all.Where(double.IsFinite)];

    public double Mean => _values.Average();

    public double Rmse => Columns.RootMeanSquare(_values);

    public double Deviation => _values.StandardDeviation();

    public double MedianAbsolute => Array.ConvertAll(_values, Math.Abs).Quantiles(0.5)[0];

    public string Percent => $"{100 * Mean:F1}%{Failures}";

    public string Failures => _values.Length == all.Length ? "" : $" ({all.Length - _values.Length} failed)";
}
