using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Layout;

/// <summary>
/// The kernel operations as estimators see them: columns in, columns out, in the caller's row order.
/// Weights are scaled so that a row's own is 1. The centres i of the neighbourhoods are all the rows, or the anchors
/// in their own order.
/// </summary>
internal sealed class Smoother(IEngine engine, Geometry geometry) : IDisposable
{
    private readonly IKernelSession _session = engine.Load(geometry);
    private readonly ColumnPacker _rows = new(geometry.Order, siteStarts: null, engine.Precision);
    private readonly ColumnPacker _sites = geometry.Anchors is { } anchors
        ? new(Ordering.Identity(anchors.Length), siteStarts: null, engine.Precision)
        : new(geometry.Order, geometry.SiteStarts, engine.Precision);

    public int Count => geometry.Order.Length;

    public Precision Precision => engine.Precision;

    public Routes Routes => _session.Routes;

    /// <summary>Σ_j weight_ij v_j for each column v, with or without j = i.</summary>
    public double[][] Sums(
        IReadOnlyList<double[]> columns,
        PairWeight weight = PairWeight.Kernel,
        bool leaveOut = false
    )
    {
        if (geometry.Anchors is not { } anchors)
            return _sites.InBatches(columns, (batch, units) => SumBatch(batch, units, weight, leaveOut));

        double[][] sums = CrossSums(columns, weight, transposed: false);
        if (leaveOut)
            SubtractOwn(sums, columns, anchors);
        return sums;
    }

    /// <summary>Σ_i K_ij v_i over the centres, for each row j.</summary>
    public double[][] TransposedSums(IReadOnlyList<double[]> columns) =>
        geometry.Anchors is null ? Sums(columns) : CrossSums(columns, PairWeight.Kernel, transposed: true);

    /// <summary>Solves max_λ Σ_j w_ij ρ(λ'g_j) for each row, with w_ij = K_ij / Σ_j K_ij.</summary>
    public LocalSolution Solve(Divergence divergence, double[][] moments)
    {
        MomentBasis basis = new(moments, engine.Precision);
        double[] units = ColumnPacker.Units(basis.Columns);
        using Block packed = _rows.Total(basis.Columns, units);
        using Block records = new(geometry.Sites.Count, MultiplierRecord.Lambda + moments.Length);
        _session.Multipliers(divergence, packed, records, geometry.Sites.AllTiles);

        // The engine weighs by K. Dividing by the mass turns that into w.
        for (int site = 0; site < records.Rows; site++)
        {
            records[site, MultiplierRecord.Value] /= records[site, MultiplierRecord.Mass];
            records[site, MultiplierRecord.Continued] /= records[site, MultiplierRecord.Mass];
        }

        // Of a record's columns, only those of λ have units.
        double[] recordUnits = [1, 1, 1, 1, .. MultiplierUnits(units)];
        double[][] columns = _sites.Spread(records, recordUnits);
        double[][] lambda = columns[MultiplierRecord.Lambda..];
        basis.Restore(lambda);
        return new(
            columns[MultiplierRecord.Mass],
            columns[MultiplierRecord.Value],
            columns[MultiplierRecord.Continued],
            columns[MultiplierRecord.Unsolved],
            lambda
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
        using Block packedMoments = _rows.Total(moments, momentUnits);
        using Block packedLambda = _sites.Leaders(lambda, MultiplierUnits(momentUnits));
        Tilting tilting = new(divergence, packedLambda, packedMoments, bend, transposed);
        return BetweenSitesAndRows(columns, transposed, (values, result, targets) =>
            _session.TiltedSums(tilting, values, result, targets)
        );
    }

    public void Dispose() => _session.Dispose();

    // λ'g has no unit.
    private static double[] MultiplierUnits(double[] momentUnits)
    {
        double[] units = new double[momentUnits.Length];
        for (int c = 0; c < units.Length; c++)
            units[c] = 1 / momentUnits[c];
        return units;
    }

    private static void SubtractOwn(double[][] sums, IReadOnlyList<double[]> columns, int[] anchors)
    {
        for (int c = 0; c < sums.Length; c++)
        {
            for (int i = 0; i < anchors.Length; i++)
                sums[c][i] -= columns[c][anchors[i]];
        }
    }

    private double[][] SumBatch(double[][] batch, double[] units, PairWeight weight, bool leaveOut)
    {
        using Block values = _sites.Total(batch, units);
        using Block others = new(values.Rows, values.Width);
        _session.Sums(weight, values, others, geometry.Sites.AllTiles);

        // The engine leaves a site out of its own sum, so that an isolated row's tiny sum is not lost in rounding.
        // There k′ is zero, and every other weight is 1.
        if (weight == PairWeight.Slope)
            return _sites.Spread(others, units);
        return _sites.SpreadWithOwn(others, values, units, leaveOut ? batch : null);
    }

    private double[][] CrossSums(IReadOnlyList<double[]> columns, PairWeight weight, bool transposed) =>
        BetweenSitesAndRows(columns, transposed, (values, result, targets) =>
            _session.CrossSums(weight, transposed, values, result, targets)
        );

    // A sum over the rows for each site, or if transposed over the sites for each row.
    private double[][] BetweenSitesAndRows(
        IReadOnlyList<double[]> columns,
        bool transposed,
        Action<Block, Block, TileRange> sum
    )
    {
        ColumnPacker sources = transposed ? _sites : _rows;
        ColumnPacker targets = transposed ? _rows : _sites;
        Points targetPoints = transposed ? geometry.Rows : geometry.Sites;

        double[][] OfBatch(double[][] batch, double[] units)
        {
            using Block values = sources.Total(batch, units);
            using Block result = new(targetPoints.Count, values.Width);
            sum(values, result, targetPoints.AllTiles);
            return targets.Spread(result, units);
        }

        return _rows.InBatches(columns, OfBatch);
    }
}
