using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Neighbors;

/// <summary>Sums of columns over each row's k nearest other rows, in the caller's row order.</summary>
internal sealed class NearestRows(IEngine engine, NeighborLayout layout) : IDisposable
{
    private readonly INeighborSession _session = engine.Load(layout);
    private readonly ColumnPacker _packer = new(layout.Order, siteStarts: null, Precision.Double);

    // Each row's limit: a squared distance and a tie key.
    private readonly Block _limits = new(layout.Order.Length, width: 2);

    /// <summary>The k of the last <see cref="Find"/>.</summary>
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
            using Block values = _packer.Total(batch, units);
            using Block result = new(values.Rows, values.Width);
            _session.Sums(relation, _limits, values, result, layout.Rows.AllTiles);
            return _packer.Spread(result, units);
        });

    public void Dispose()
    {
        _session.Dispose();
        _limits.Dispose();
    }
}
