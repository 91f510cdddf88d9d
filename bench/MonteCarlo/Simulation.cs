using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>
/// Runs replications on all cores. Each has a seed of its own, so the results do not depend on the machine's threads.
/// </summary>
/// <param name="replications">In place of each study's own number.</param>
/// <param name="seed">Shifts every replication's seed.</param>
/// <param name="only">Runs just the parts whose title holds this.</param>
internal sealed class Simulation(int? replications, int seed, string? only)
{
    private const double TestLevel = 0.05;

    /// <summary>Prints a part's title and column headings. False if the part is not wanted.</summary>
    public bool Part(string title, params string[] headings)
    {
        bool wanted = only is null || title.Contains(only, StringComparison.OrdinalIgnoreCase);
        if (!wanted)
            return false;

        Console.WriteLine($"\n{title}\n");
        Markdown.Headings(headings);
        return true;
    }

    /// <summary>Prints a row of a Markdown table, with three decimals for each double.</summary>
    public static void Row(params object[] cells)
    {
        string[] shown = Array.ConvertAll(cells, cell => cell is double number ? $"{number:F3}" : $"{cell}");
        Markdown.Row(shown);
    }

    /// <summary>One column for each number that a replication returns. NaN marks a fit that failed.</summary>
    public Outcomes[] Repeat(int usual, Func<Random, IEnumerable<double>> replicate)
    {
        double[][] records = new double[replications ?? usual][];
        ParallelOptions everyCore = new() { MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.For(0, records.Length, everyCore, replication =>
        {
            int ownSeed = (int)(Sampling.Uniform(seed, 0, replication) * int.MaxValue);
            records[replication] = replicate(new Random(ownSeed)).ToArray();
        });

        Outcomes[] columns = new Outcomes[records[0].Length];
        for (int k = 0; k < columns.Length; k++)
            columns[k] = new Outcomes(Array.ConvertAll(records, record => record[k]));
        return columns;
    }

    /// <summary>A fit on one thread, or null if it fails or is refused.</summary>
    public static FitResult? Fit(Estimator estimator, Table data, Model model)
    {
        Estimator onOneThread = estimator with { Device = "cpu", Threads = 1 };
        try
        {
            FitResult fit = onOneThread.Fit(data, model);
            return fit.Converged ? fit : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>The estimate less the truth, or NaN without a fit.</summary>
    public static double Error(FitResult? fit, string name, double truth) =>
        fit is null ? double.NaN : fit[name].Estimate - truth;

    /// <summary>1 if the confidence interval holds the truth, 0 if not, and NaN without an interval.</summary>
    public static double Covers(Coefficient? coefficient, double truth)
    {
        if (coefficient?.Interval is not { } interval)
            return double.NaN;
        return interval.Low <= truth && truth <= interval.High ? 1 : 0;
    }

    /// <summary>1 if the test rejects at 5%, 0 if not, and NaN without a p-value.</summary>
    public static double Rejects(double? pValue)
    {
        if (pValue is null)
            return double.NaN;
        return pValue <= TestLevel ? 1 : 0;
    }

    /// <summary>The p-value of a named test, or null if the fit has none.</summary>
    public static double? PValue(FitResult? fit, string test, bool asymptotic = false)
    {
        TestResult? found = fit?.Tests.FirstOrDefault(result => result.Name == test);
        return asymptotic ? found?.AsymptoticPValue : found?.PValue;
    }
}
