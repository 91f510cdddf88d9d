using GpuEstim.Engine.Neighbors;
using GpuEstim.Engine.Neighbors.Sorted;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>Sums over each row's k nearest other rows: by running sums where they serve, else on the engine.</summary>
/// <param name="run">The run.</param>
/// <param name="layout">The rows.</param>
/// <param name="dense">Take no shortcut.</param>
internal sealed class NeighborSums(Run run, NeighborLayout layout, bool dense) : IDisposable
{
    public const string PlainRoute = "nearest neighbours";
    public const string SortedRoute = "nearest neighbours by running sums, on the cpu";

    private readonly SortedRows? _sortedRows = dense ? null : SortedRows.Of(layout);
    private SortedNearest? _sorted;
    private NearestRows? _onEngine;
    private int _count;

    /// <summary>How the last sums were taken.</summary>
    public string Route => _sorted is null ? PlainRoute : SortedRoute;

    public double[][] Sums(int neighbors, IReadOnlyList<double[]> columns)
    {
        if (_sortedRows is not null && neighbors != _count)
            _sorted = SortedNearest.Find(_sortedRows, neighbors, run.Workers);
        _count = neighbors;
        if (_sorted is not null)
            return _sorted.Sums(columns);

        _onEngine ??= new(run.Engine, layout);
        return _onEngine.Find(neighbors).Sums(columns);
    }

    public void Dispose() => _onEngine?.Dispose();
}
