using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Inference;

/// <summary>
/// The random multipliers of the bootstraps, one for each row or cluster, and what is made of the draws.
/// </summary>
internal sealed class Resampling
{
    private const int ValuesPerBatch = 1 << 21;
    private const int MostPerBatch = 64;
    private const double LeastReliableShare = 0.9;
    private static readonly double Root5 = Math.Sqrt(5);

    private readonly Run _run;
    private readonly int[] _units;

    /// <param name="run">The run.</param>
    /// <param name="dependence">Rows that it holds together share a multiplier.</param>
    /// <param name="draws">How many, if not the usual number.</param>
    public Resampling(Run run, Dependence dependence, int? draws)
    {
        RequireBlocks(dependence);
        _run = run;
        Draws = draws ?? PointEstimator.DefaultDraws;
        IsClustered = dependence.Groupings.Count > 0;
        _units = IsClustered ? dependence.Groupings[0].OfRow : RanksByContent(run.Table);
    }

    public int Draws { get; }

    public bool IsClustered { get; }

    public int Failed { get; private set; }

    /// <summary>The stage of the draws, for a fit's plan.</summary>
    public static PlannedStage Planned(int? draws, double drawCost)
    {
        int count = draws ?? PointEstimator.DefaultDraws;
        return new("bootstrap", Steps: 1, count * drawCost)
        {
            Remedy = $"ask [[Bootstrap]] for fewer than {count:N0} draws",
        };
    }

    /// <summary>
    /// Refuses a dependence that one multiplier for each block would break. Call it before a long fit.
    /// </summary>
    public static void RequireBlocks(Dependence dependence) =>
        Require.That(
            dependence.HasIndependentBlocks,
            "not_applicable",
            $"Bootstraps and specification tests draw one multiplier for each cluster, so they cannot follow [[Hac]] "
                + $"or several cluster columns. Use the sandwich's tests and intervals, or give [[Cluster]] one "
                + $"column, such as long blocks of periods."
        );

    /// <summary>Random draws follow the rows sorted by content, so the order of a file changes nothing.</summary>
    public static int[] RanksByContent(Table table)
    {
        int[] order = Ordering.ByColumns([.. table.Columns.Select(column => column.Values)]);
        int[] ranks = new int[order.Length];
        for (int k = 0; k < order.Length; k++)
            ranks[order[k]] = k;
        return ranks;
    }

    /// <summary>The covariance of the first fields of the records.</summary>
    public static Matrix Covariance(double[][] records, int parameters)
    {
        double[][] centred = new double[parameters][];
        for (int k = 0; k < parameters; k++)
            centred[k] = Field(records, k).Centred();
        return Columns.Cross(centred, centred) / (records.Length - 1);
    }

    /// <summary>One field of every record.</summary>
    public static double[] Field(double[][] records, int field) => Array.ConvertAll(records, record => record[field]);

    /// <summary>The estimate plus or minus a quantile of the draws' absolute errors.</summary>
    public static Interval SymmetricInterval(double estimate, double[] draws, double level)
    {
        double[] errors = Array.ConvertAll(draws, draw => Math.Abs(draw - estimate));
        Array.Sort(errors);
        int rank = (int)Math.Ceiling(level * (errors.Length + 1) - 1e-9);
        double margin = errors[Math.Min(rank, errors.Length) - 1];
        return new(estimate - margin, estimate + margin);
    }

    /// <summary>Positive weights with mean, variance and third central moment all 1.</summary>
    public double[] Weights(int draw) =>
        TwoPoint(draw, chanceOfLow: (5 + Root5) / 10, low: (3 - Root5) / 2, high: (3 + Root5) / 2);

    public double[] Signs(int draw) => TwoPoint(draw, chanceOfLow: 0.5, low: -1, high: 1);

    /// <summary>
    /// Computes a record of numbers for every draw, in batches that share their kernel work and are each a step of
    /// the journal. A record with a NaN is a failed draw, and is left out.
    /// </summary>
    /// <param name="columnsPerDraw">About how many columns a draw holds at once.</param>
    /// <param name="compute">The records of some draws.</param>
    public double[][] Collect(int columnsPerDraw, Func<int[], IEnumerable<double[]>> compute)
    {
        int batchSize = Math.Clamp(ValuesPerBatch / _run.Rows / columnsPerDraw, 1, MostPerBatch);
        List<double[]> records = [];
        int[][] batches = [.. Enumerable.Range(0, Draws).Chunk(batchSize)];
        foreach (int[] batch in _run.Round(batches))
        {
            _run.Stage($"bootstrap draw {batch[0] + 1} of {Draws}");
            double[] Joined() => [.. compute(batch).SelectMany(record => record)];
            double[] joined = _run.Journal.Remember([batch[0], batch.Length], Joined);
            IEnumerable<double[]> ofBatch = joined.Chunk(joined.Length / batch.Length);
            records.AddRange(ofBatch.Where(record => Array.TrueForAll(record, double.IsFinite)));
        }

        Failed = Draws - records.Count;
        if (Failed > 0)
            WarnOfFailures();
        return [.. records];
    }

    private void WarnOfFailures()
    {
        bool isReliable = Draws - Failed >= LeastReliableShare * Draws;
        string doubt = isReliable ? "" : " With so many, the bootstrap is unreliable: identification may be weak.";
        _run.Warn("failed_draws", $"{Failed} of {Draws} bootstrap draws had no minimum and were left out.{doubt}");
    }

    private double[] TwoPoint(int draw, double chanceOfLow, double low, double high)
    {
        double[] multipliers = GC.AllocateUninitializedArray<double>(_units.Length);
        ulong stream = Sampling.Stream(_run.Seed, draw);

        // Indexing avoids a branch that the processor could never predict.
        ReadOnlySpan<double> values = [high, low];
        for (int i = 0; i < multipliers.Length; i++)
        {
            bool isLow = Sampling.Uniform(stream, _units[i]) < chanceOfLow;
            multipliers[i] = values[isLow ? 1 : 0];
        }

        return multipliers;
    }
}
