using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Inference;

/// <summary>The random multipliers of the bootstraps, one for each row or cluster, and what is made of the draws.</summary>
internal sealed class Resampling(Run run, Grouping? clusters, int draws)
{
    private const int ValuesPerBatch = 1 << 21,
        MostPerBatch = 64;

    private static readonly double Root5 = Math.Sqrt(5);

    // Multipliers follow the rows sorted by content, so the order of a file changes nothing.
    private readonly int[] _units = clusters?.OfRow
        ?? Ranks(Ordering.ByColumns([.. run.Table.Columns.Select(column => column.Values)]));

    public int Draws => draws;

    public bool IsClustered => clusters is not null;

    public int Failed { get; private set; }

    /// <summary>Positive weights with mean, variance and third central moment all 1.</summary>
    public double[] Weights(int draw) => TwoPoint(draw, (5 + Root5) / 10, (3 - Root5) / 2, (3 + Root5) / 2);

    public double[] Signs(int draw) => TwoPoint(draw, 0.5, -1, 1);

    /// <summary>
    /// Computes a record of numbers for every draw, in batches that share their kernel work and are each a step of the journal.
    /// A record with a NaN is a failed draw, and is left out.
    /// </summary>
    /// <param name="columnsPerDraw">About how many columns a draw holds at once.</param>
    /// <param name="compute">The records of some draws.</param>
    public double[][] Collect(int columnsPerDraw, Func<int[], IEnumerable<double[]>> compute)
    {
        List<double[]> records = [];
        foreach (
            int[] batch in Enumerable
                .Range(0, draws)
                .Chunk(Math.Clamp(ValuesPerBatch / run.Rows / columnsPerDraw, 1, MostPerBatch))
        )
        {
            run.Stage($"bootstrap draw {batch[0] + 1} of {draws}");
            double[] flat = run.Journal.Remember([batch[0], batch.Length], () =>
                [.. compute(batch).SelectMany(record => record)]
            );
            records.AddRange(
                flat.Chunk(flat.Length / batch.Length).Where(record => Array.TrueForAll(record, double.IsFinite))
            );
        }

        Failed = draws - records.Count;
        if (Failed > 0)
            run.Warn(
                $"{Failed} of {draws} bootstrap draws had no minimum and were left out.{(records.Count < 0.9 * draws ? " With so many, the bootstrap is unreliable: identification may be weak." : "")}"
            );
        return [.. records];
    }

    /// <summary>The covariance of the first fields of the records.</summary>
    public static Matrix Covariance(double[][] records, int parameters)
    {
        double[][] centred =
        [
            .. Enumerable.Range(0, parameters).Select(k => Array.ConvertAll(records, record => record[k]).Centred()),
        ];
        return Columns.Cross(centred, centred) / (records.Length - 1);
    }

    public static Interval SymmetricInterval(double estimate, IEnumerable<double> draws, double level)
    {
        double[] errors = [.. draws.Select(draw => Math.Abs(draw - estimate)).Order()];
        double margin = errors[Math.Min((int)Math.Ceiling(level * (errors.Length + 1) - 1e-9), errors.Length) - 1];
        return new(estimate - margin, estimate + margin);
    }

    private static int[] Ranks(int[] order)
    {
        int[] ranks = new int[order.Length];
        for (int k = 0; k < order.Length; k++)
            ranks[order[k]] = k;
        return ranks;
    }

    private double[] TwoPoint(int draw, double chance, double low, double high)
    {
        double[] multipliers = GC.AllocateUninitializedArray<double>(_units.Length);
        ReadOnlySpan<double> values = [high, low];
        ulong stream = Sampling.Stream(run.Seed, draw);
        for (int i = 0; i < multipliers.Length; i++)
            multipliers[i] = values[Sampling.Uniform(stream, _units[i]) < chance ? 1 : 0];
        return multipliers;
    }
}
