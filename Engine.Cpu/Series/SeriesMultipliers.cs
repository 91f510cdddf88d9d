using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Shortcuts;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Series;

/// <summary>
/// Local multipliers for one conditioning variable, from kernel sums of monomials in g (see <see cref="Expansion"/>).
/// A tile with a site whose multiplier falls outside its patch's box is solved pair by pair.
/// </summary>
internal sealed class SeriesMultipliers(
    Geometry geometry,
    Line line,
    Instructions instructions,
    Divergence divergence,
    Block moments
) : IDisposable
{
    // In pair terms.
    private const double CostPerRow = 200;

    // So many sites of a patch are solved exactly, to show where the other multipliers lie.
    private const int Probes = 16;

    private readonly Records _sites = new(geometry.Sites, extras: null, single: false);
    private readonly MomentRecords _rows = new(geometry.Rows, moments, single: false);
    private readonly RowTilts _tilts = new(divergence, moments, derivative: 0);

    public Routes Routes { get; private set; }

    public void Solve(Block result, TileRange range, Workers workers)
    {
        List<Patch> cover = Patch.Cover(geometry, line.Reach);
        List<Patch> wanted = cover.FindAll(patch => patch.Tiles.First < range.End && patch.Tiles.End > range.First);
        PatchPlanner planner = new(geometry, line.Reach, _tilts, columns: 1);
        LocalSolver NewSolver() => instructions.Solver(geometry, divergence, moments.Width, workers.Threads);

        bool[] solved = new bool[geometry.Sites.AllTiles.Count];
        void SolveBySeries(int piece, LocalSolver solver)
        {
            foreach ((Patch patch, Expansion? expansion) in planner.Plan(wanted[piece], part => Probe(part, solver)))
            {
                if (expansion is null)
                    continue;
                using LocalSeries series = new(patch, expansion, solver.Lanes);
                series.SumRows(geometry, line, _tilts, workers.Nested);
                SolveTiles(patch, expansion, series, solver, result, range, solved);
            }
        }

        workers.For(wanted.Count, CostPerRow * geometry.Rows.Count, NewSolver, SolveBySeries);

        int[] left = Enumerable.Range(range.First, range.Count).Where(tile => !solved[tile]).ToArray();
        if (left.Length < range.Count)
            Routes |= Routes.Series;
        if (left.Length == 0)
            return;

        Routes |= Routes.Tiles;
        double reach = geometry.Reach(PairWeight.Kernel);
        double cost = (double)left.Length * Points.TileSize * geometry.Rows.Count;
        workers.For(left.Length, cost, NewSolver, (k, solver) =>
            solver.SolveTile(_sites, left[k], _rows, reach, result)
        );
    }

    public void Dispose()
    {
        _sites.Dispose();
        _rows.Dispose();
    }

    private MultiplierBox? Probe(Patch patch, LocalSolver solver)
    {
        int[] probes = new int[Probes];
        for (int k = 0; k < Probes; k++)
            probes[k] = patch.FirstSite + (patch.Sites - 1) * k / (Probes - 1);

        int q = moments.Width;
        using Block records = new(Probes, MultiplierRecord.Lambda + q);
        int[] tiles = patch.RowTiles(geometry.Rows);
        for (int first = 0; first < Probes; first += solver.Lanes)
        {
            int end = Math.Min(first + solver.Lanes, Probes);
            solver.Solve(_sites, probes.AsSpan(first..end), _rows, tiles, series: null, records.Slice(first, end));
        }

        double[] lambda = new double[Probes * q];
        for (int k = 0; k < Probes; k++)
            records.Slice(k, k + 1)[MultiplierRecord.Lambda..].CopyTo(lambda.AsSpan(k * q));

        // A zero marks a moment that the others span in that neighbourhood. Only the pairs know to leave it out.
        if (q > 1 && Array.IndexOf(lambda, 0.0) >= 0)
            return null;
        return MultiplierBox.Around(lambda, moments.Slice(patch.FirstRow, patch.EndRow), q, areSamples: true);
    }

    // Each site's criterion is a polynomial for the ordinary rows, plus a sum over its pairs with the outliers.
    private void SolveTiles(
        Patch patch,
        Expansion expansion,
        LocalSeries series,
        LocalSolver solver,
        Block result,
        TileRange range,
        bool[] solved
    )
    {
        using MomentRecords outliers = new(geometry.Rows, moments, single: false, expansion.Outliers);
        int[] outlierTiles = Enumerable.Range(0, outliers.Records.Points.AllTiles.Count).ToArray();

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
                series.Load(batch[0], batch.Length);
                solver.Solve(_sites, batch, outliers, outlierTiles, series, records);
            }

            solved[tile] = true;
            foreach (int site in members)
                solved[tile] &= expansion.Box.HoldsSolution(result.Slice(site, site + 1));
        }
    }
}
