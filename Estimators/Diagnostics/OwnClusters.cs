using System.Runtime.CompilerServices;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Absorbing;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;
using static GpuEstim.Engine.Arithmetic.Jit;

namespace GpuEstim.Estimators.Diagnostics;

/// <summary>
/// Σ_j K_ij v_j over the rows j of row i's own cluster, with j = i. A panel has very many clusters of a few rows, which
/// would each waste an engine's tile, so those are summed here pair by pair.
/// </summary>
internal sealed class OwnClusters
{
    /// <summary>A cluster with more rows goes to the engine.</summary>
    public const int MostRowsByPairs = 128;

    // What a row costs, in the pair terms by which Workers decides to wake its threads.
    private const double RowCost = 50;

    private readonly KernelSpace _kernel;
    private readonly Func<double, double> _profile;
    private readonly Grouping _clusters;
    private readonly SortedRows _byCluster;

    public OwnClusters(KernelSpace kernel, Grouping clusters)
    {
        _kernel = kernel;
        _profile = kernel.Kernel.Profile();
        _clusters = kernel.Groups is { } exact ? Grouping.Of([clusters.AsColumn(), exact]) : clusters;
        _byCluster = SortedRows.By(_clusters);
    }

    /// <summary>Adds a multiple of each column's sums to its totals.</summary>
    public void AddTo(double[][] totals, double factor, double[][] columns, Run run)
    {
        int pieces = Workers.Stripes(_kernel.Rows);
        int FirstCluster(int piece) => (int)((long)_clusters.Count * piece / pieces);
        Workers.Current.For(pieces, RowCost * _kernel.Rows, piece =>
            AddSmallClusters(totals, factor, columns, FirstCluster(piece), FirstCluster(piece + 1))
        );
        AddLargeClusters(totals, factor, columns, run);
    }

    private static double[][] Buffers(int count)
    {
        double[][] buffers = new double[count][];
        for (int c = 0; c < count; c++)
            buffers[c] = new double[MostRowsByPairs];
        return buffers;
    }

    [MethodImpl(HotLoop)]
    private static void Gather(double[][] columns, ReadOnlySpan<int> rows, double[][] buffers)
    {
        for (int c = 0; c < columns.Length; c++)
        {
            double[] column = columns[c];
            double[] buffer = buffers[c];
            for (int k = 0; k < rows.Length; k++)
                buffer[k] = column[rows[k]];
        }
    }

    [MethodImpl(HotLoop)]
    private void AddSmallClusters(double[][] totals, double factor, double[][] columns, int first, int end)
    {
        double[][] points = Buffers(_kernel.Values.Length);
        double[][] values = Buffers(columns.Length);
        double[][] sums = Buffers(columns.Length);
        for (int cluster = first; cluster < end; cluster++)
        {
            ReadOnlySpan<int> rows = _byCluster.Of(cluster);
            if (rows.Length > MostRowsByPairs)
                continue;

            Gather(_kernel.Values, rows, points);
            Gather(columns, rows, values);
            SumPairs(points, values, sums, rows.Length);
            for (int c = 0; c < totals.Length; c++)
            {
                for (int k = 0; k < rows.Length; k++)
                    totals[c][rows[k]] += factor * sums[c][k];
            }
        }
    }

    [MethodImpl(HotLoop)]
    private void SumPairs(double[][] points, double[][] values, double[][] sums, int rows)
    {
        for (int i = 0; i < rows; i++)
        {
            for (int c = 0; c < sums.Length; c++)
                sums[c][i] = values[c][i];
            for (int j = 0; j < i; j++)
            {
                double weight = Weight(points, i, j);
                for (int c = 0; c < sums.Length && weight != 0; c++)
                {
                    sums[c][i] += weight * values[c][j];
                    sums[c][j] += weight * values[c][i];
                }
            }
        }
    }

    [MethodImpl(Inline)]
    private double Weight(double[][] points, int i, int j)
    {
        double weight = 1;
        for (int v = 0; v < points.Length && weight != 0; v++)
            weight *= _profile((points[v][i] - points[v][j]) / _kernel.Bandwidths[v]);
        return weight;
    }

    private void AddLargeClusters(double[][] totals, double factor, double[][] columns, Run run)
    {
        int[] rows = RowsOfLargeClusters();
        if (rows.Length == 0)
            return;

        double[] clusterOfEach = Columns.Of(rows.Length, k => _clusters.OfRow[rows[k]]);
        KernelSpace within = _kernel.Select(rows) with { Groups = clusterOfEach };
        double[][] values = Array.ConvertAll(columns, column => Geometry.Gather(column, rows));
        double[][] sums = QuickSums.With(run, within, smoother => smoother.Sums(values), auxiliary: true);
        for (int c = 0; c < totals.Length; c++)
        {
            for (int k = 0; k < rows.Length; k++)
                totals[c][rows[k]] += factor * sums[c][k];
        }
    }

    private int[] RowsOfLargeClusters()
    {
        List<int> rows = [];
        for (int cluster = 0; cluster < _clusters.Count; cluster++)
        {
            if (_byCluster.Of(cluster).Length > MostRowsByPairs)
                rows.AddRange(_byCluster.Of(cluster));
        }

        return [.. rows];
    }
}
