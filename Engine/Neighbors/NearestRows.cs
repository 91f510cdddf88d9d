using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Neighbors;

/// <summary>Each row's k nearest other rows as estimators see them: sums of columns, in the caller's row order.</summary>
internal sealed class NearestRows(IEngine engine, NeighborLayout layout) : IDisposable
{
    private readonly INeighborSession _session = engine.Load(layout);
    private readonly ColumnPacker _packer = new(layout.Order, null, Precision.Double);
    private readonly Block _limits = new(layout.Order.Length, 2);

    public int Count { get; private set; }

    /// <summary>Finds every row's neighbours, for all the sums that follow.</summary>
    public NearestRows Find(int neighbors)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(neighbors, layout.Order.Length);
        if (neighbors != Count)
            _session.Limits(neighbors, _limits, layout.Rows.AllTiles);
        Count = neighbors;
        return this;
    }

    public double[][] Sums(IReadOnlyList<double[]> columns, NeighborRelation relation = NeighborRelation.Nearest) =>
        _packer.InBatches(columns, (batch, units) =>
        {
            using Block values = _packer.Total(batch, units),
                result = new(values.Rows, values.Width);
            _session.Sums(relation, _limits, values, result, layout.Rows.AllTiles);
            return _packer.Spread(result, units);
        });

    public void Dispose()
    {
        _session.Dispose();
        _limits.Dispose();
    }
}
