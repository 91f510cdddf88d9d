using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Local multipliers for one moment and one conditioning variable, from kernel sums of powers of g (see
/// <see cref="Patch"/>). A tile with a site whose multiplier falls outside its patch's radius is solved pair by pair.
/// </summary>
internal sealed unsafe class SeriesMultipliers(
    Geometry geometry,
    Line line,
    Instructions instructions,
    Divergence divergence,
    Block moments
) : IDisposable
{
    // In pair terms.
    private const double CostPerRow = 200;

    private readonly Records _sites = new(geometry.Sites, extras: null, single: false);
    private readonly MomentRecords _rows = new(geometry.Rows, moments, single: false, withPowers: false);
    private readonly double[] _integratedSeries = Integrate(divergence.Series(Patch.Terms, bend: false));

    public Routes Routes { get; private set; }

    public void Solve(Block result, TileRange range, Workers workers)
    {
        List<Patch> cover = Patch.Cover(geometry, line.Reach);
        List<Patch> wanted = cover.FindAll(patch => patch.Tiles.First < range.End && patch.Tiles.End > range.First);
        workers.For(
            wanted.Count,
            CostPerRow * geometry.Rows.Count,
            () => instructions.Solver(geometry, divergence, moments: 1, workers.Threads),
            (piece, solver) =>
            {
                IEnumerable<Patch> parts = wanted[piece]
                    .Refine(geometry, line.Reach, divergence, moments, patch => Probe(patch, solver));
                foreach (Patch part in parts)
                    SolvePatch(part, solver, result, range, workers.Serial);
            }
        );
    }

    public void Dispose()
    {
        _sites.Dispose();
        _rows.Dispose();
    }

    // From the series of ρ′ to that of ρ, whose powers are one higher.
    private static double[] Integrate(double[] slopeSeries)
    {
        double[] integrated = new double[slopeSeries.Length];
        for (int k = 0; k < integrated.Length; k++)
            integrated[k] = slopeSeries[k] / (k + 1);
        return integrated;
    }

    // One vector of sites spread over the patch, solved exactly, shows where the other multipliers lie.
    private (double Low, double High) Probe(Patch patch, LocalSolver solver)
    {
        const int Width = MultiplierRecord.Lambda + 1;
        int[] probes = new int[solver.Lanes];
        for (int k = 0; k < probes.Length; k++)
            probes[k] = patch.FirstSite + (patch.Sites - 1) * k / (probes.Length - 1);
        double[] records = new double[probes.Length * Width];
        solver.Solve(_sites, probes, _rows, patch.RowTiles(geometry.Rows), series: null, records);

        double[] lambda = new double[probes.Length];
        for (int k = 0; k < probes.Length; k++)
            lambda[k] = records[k * Width + MultiplierRecord.Lambda];

        // Between two probes, λ may stray as far as it moves from one probe to the next.
        double margin = 0;
        for (int k = 1; k < lambda.Length; k++)
        {
            double move = Math.Abs(lambda[k - 1] - lambda[k]);
            if (move > margin)
                margin = move;
        }

        return (lambda.Min() - margin, lambda.Max() + margin);
    }

    private void SolvePatch(Patch patch, LocalSolver solver, Block result, TileRange range, Workers workers)
    {
        bool bySeries = patch.Outliers is not null;
        int[] tilesByPairs = bySeries
            ? SolveBySeries(patch, solver, result, range, workers)
            : Enumerable.Range(patch.Tiles.First, patch.Tiles.Count).ToArray();
        foreach (int tile in tilesByPairs)
        {
            if (!range.Contains(tile))
                continue;
            workers.ThrowIfCancelled();
            solver.SolveTile(_sites, tile, _rows, geometry.Reach(PairWeight.Kernel), result);
        }

        lock (_rows)
        {
            if (bySeries)
                Routes |= Routes.Series;
            if (tilesByPairs.Length > 0)
                Routes |= Routes.Tiles;
        }
    }

    // Returns the tiles for which the series did not hold.
    private int[] SolveBySeries(Patch patch, LocalSolver solver, Block result, TileRange range, Workers workers)
    {
        // Each site's criterion is a polynomial for the ordinary rows, plus a sum over its pairs with the outliers.
        using Block sums = new(patch.Sites, LocalSeries.Width);
        for (int first = patch.FirstRow; first < patch.EndRow; first += Patch.RowsAtOnce)
            AddPowerSums(patch, first, Math.Min(Patch.RowsAtOnce, patch.EndRow - first), sums, workers);
        LocalSeries series = new(patch, solver.Lanes);
        using MomentRecords outliers = new(geometry.Rows, moments, single: false, withPowers: false, patch.Outliers);
        int[] outlierTiles = Enumerable.Range(0, outliers.Records.Points.AllTiles.Count).ToArray();

        List<int> failed = [];
        Span<int> buffer = stackalloc int[Points.TileSize];
        int firstTile = Math.Max(patch.Tiles.First, range.First);
        int endTile = Math.Min(patch.Tiles.End, range.End);
        for (int tile = firstTile; tile < endTile; tile++)
        {
            Span<int> members = _sites.Members(tile, buffer);
            for (int first = 0; first < members.Length; first += solver.Lanes)
            {
                int end = Math.Min(first + solver.Lanes, members.Length);
                Span<int> batch = members[first..end];
                Span<double> records = result.Slice(batch[0], batch[^1] + 1);
                series.Load(sums, batch[0] - patch.FirstSite, batch.Length);
                solver.Solve(_sites, batch, outliers, outlierTiles, series, records);
            }

            if (!SolvedWithinRadius(patch, members, result))
                failed.Add(tile);
        }

        return failed.ToArray();
    }

    [MethodImpl(HotLoop)]
    private static bool SolvedWithinRadius(Patch patch, ReadOnlySpan<int> sites, Block result)
    {
        foreach (int site in sites)
        {
            bool within = Math.Abs(result[site, MultiplierRecord.Lambda] - patch.Centre) <= patch.Radius;
            bool solved = result[site, MultiplierRecord.Unsolved] == 0;
            if (!within || !solved)
                return false;
        }

        return true;
    }

    // Each row's ρ(λg) is a polynomial in (λ − centre)/radius, so kernel sums of its coefficients give each site's.
    [MethodImpl(HotLoop)]
    private void AddPowerSums(Patch patch, int first, int count, Block sums, Workers workers)
    {
        using Block powers = new(count, LocalSeries.Width);
        using Scratch memory = new();
        Span<Tilt<DoubleLane>> atCentre = new(memory.Take(count, sizeof(Tilt<DoubleLane>)), count);
        Span<double> arguments = new(memory.Take(count, sizeof(double)), count);
        patch.Expand(divergence, moments, first, atCentre, arguments);

        double[] integrated = _integratedSeries;
        fixed (double* rowPositions = geometry.Rows.Coordinates[0])
        fixed (double* sitePositions = geometry.Sites.Coordinates[0])
        fixed (double* input = powers.Data)
        fixed (double* output = sums.Data)
        {
            for (int k = 0; k < count; k++)
            {
                // A 1 for the kernel mass, ρ at the centre, and then the coefficients from the first power up.
                double* row = input + k * LocalSeries.Width;
                row[0] = 1;
                row[1] = atCentre[k].Value.Value;
                double term = atCentre[k].Slope.Value * patch.Radius * moments.Data[first + k];
                double argument = arguments[k];
                for (int field = 2; field < LocalSeries.Width; field++)
                {
                    row[field] = term * integrated[field - 2];
                    term *= argument;
                }
            }

            LinePoints rows = new(rowPositions + first, count, input, powers.Width);
            LinePoints sites = new(sitePositions + patch.FirstSite, patch.Sites, output, sums.Width);
            line.Add(rows, sites, sums.Width, leaveOut: false, workers);
        }
    }
}
