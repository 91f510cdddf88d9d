using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Layout;

/// <summary>
/// The kernel operations as estimators see them: columns in, columns out, in the caller's row order.
/// Weights are scaled so that a row's own is 1.
/// </summary>
internal sealed class Smoother(IEngine engine, Geometry geometry) : IDisposable
{
    private readonly IKernelSession _session = engine.Load(geometry);
    private readonly ColumnPacker _rows = new(geometry.Order, null, engine.Precision);
    private readonly ColumnPacker _sites = new(geometry.Order, geometry.SiteStarts, engine.Precision);

    public int Count => geometry.Order.Length;

    public Routes Routes => _session.Routes;

    /// <summary>Σ_j weight_ij v_j for each column v, with or without j = i.</summary>
    public double[][] Sums(
        IReadOnlyList<double[]> columns,
        PairWeight weight = PairWeight.Kernel,
        bool leaveOut = false
    ) => _sites.InBatches(columns, (batch, units) =>
        {
            using Block values = _sites.Total(batch, units),
                others = new(values.Rows, values.Width);
            _session.Sums(weight, values, others, geometry.Sites.AllTiles);

            // The engine leaves a site out of its own sum, so that an isolated row's tiny sum is not lost in rounding.
            return weight == PairWeight.Slope
                ? _sites.Spread(others, units)
                : _sites.SpreadWithOwn(others, values, units, leaveOut ? batch : null);
        });

    /// <summary>Solves max_λ Σ_j w_ij ρ(λ'g_j) for each row, with w_ij = K_ij / Σ_j K_ij.</summary>
    public LocalSolution Solve(Divergence divergence, double[][] moments)
    {
        MomentBasis basis = new(moments, engine.Precision);
        double[] units = ColumnPacker.Units(basis.Columns);
        using Block packed = _rows.Total(basis.Columns, units),
            records = new(geometry.Sites.Count, MultiplierRecord.Lambda + moments.Length);
        _session.Multipliers(divergence, packed, records, geometry.Sites.AllTiles);
        for (int s = 0; s < records.Rows; s++)
        {
            records[s, MultiplierRecord.Value] /= records[s, MultiplierRecord.Mass];
            records[s, MultiplierRecord.Continued] /= records[s, MultiplierRecord.Mass];
        }

        double[][] columns = _sites.Spread(records, [1, 1, 1, 1, .. units.Select(unit => 1 / unit)]);
        basis.Restore(columns[MultiplierRecord.Lambda..]);
        return new(
            columns[MultiplierRecord.Mass],
            columns[MultiplierRecord.Value],
            columns[MultiplierRecord.Continued],
            columns[MultiplierRecord.Unsolved],
            columns[MultiplierRecord.Lambda..]
        );
    }

    /// <summary>
    /// Σ_j K_ij φ(λ_i'g_j) v_j for each row i, or if transposed Σ_i K_ij φ(λ_i'g_j) v_i for each row j.
    /// φ is ρ′, or −ρ″ with <paramref name="bend"/>.
    /// </summary>
    public double[][] TiltedSums(
        Divergence divergence,
        double[][] lambda,
        double[][] moments,
        IReadOnlyList<double[]> columns,
        bool bend,
        bool transposed
    )
    {
        double[] momentUnits = ColumnPacker.Units(moments);
        using Block g = _rows.Total(moments, momentUnits),
            multipliers = _sites.Leaders(lambda, [.. momentUnits.Select(unit => 1 / unit)]);
        Tilting tilting = new(divergence, multipliers, g, bend, transposed);
        (ColumnPacker sources, ColumnPacker targets, Points points) = transposed
            ? (_sites, _rows, geometry.Rows)
            : (_rows, _sites, geometry.Sites);
        return _rows.InBatches(columns, (batch, units) =>
        {
            using Block values = sources.Total(batch, units),
                result = new(points.Count, values.Width);
            _session.TiltedSums(tilting, values, result, points.AllTiles);
            return targets.Spread(result, units);
        });
    }

    public void Dispose() => _session.Dispose();
}

/// <param name="Mass">Σ_j K_ij.</param>
/// <param name="Value">The maximum.</param>
/// <param name="Continued">The size of the polynomial continuation of ρ within the maximum.</param>
/// <param name="Unsolved">1 where the solver ran out of steps.</param>
/// <param name="Lambda">The maximiser, one column per moment.</param>
internal sealed record LocalSolution(
    double[] Mass,
    double[] Value,
    double[] Continued,
    double[] Unsolved,
    double[][] Lambda
);
