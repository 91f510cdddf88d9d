using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Local multipliers for one moment and one conditioning variable, from kernel sums of powers of g (see <see cref="Patch"/>).
/// A tile with a site whose multiplier falls outside its patch's radius is solved pair by pair.
/// </summary>
internal sealed unsafe class SeriesMultipliers(
    Geometry geometry,
    Line line,
    Instructions instructions,
    Divergence divergence,
    Block moments
) : IDisposable
{
    private const int RowsAtOnce = 1 << 15;

    private readonly Records _sites = new(geometry.Sites, null, single: false);
    private readonly MomentRecords _rows = new(geometry.Rows, moments, single: false, withPowers: false);
    private readonly double[] _slopeSeries = divergence.Series(Patch.Terms, bend: false);

    public Routes Routes { get; private set; }

    public void Solve(Block result, TileRange range, Workers workers)
    {
        Patch[] patches =
        [
            .. Patch
                .Cover(geometry, line.Reach)
                .Where(patch => patch.Tiles.First < range.End && patch.Tiles.End > range.First),
        ];
        workers.For(
            patches.Length,
            200.0 * geometry.Rows.Count,
            () => instructions.Solver(geometry, divergence, 1),
            (piece, solver) =>
            {
                foreach (
                    Patch patch in patches[piece]
                        .Refine(geometry, line.Reach, divergence, moments, patch => Probe(patch, solver))
                )
                {
                    int[] redo = patch.Outliers is null
                        ? [.. Enumerable.Range(patch.Tiles.First, patch.Tiles.Count)]
                        : SolveBySeries(patch, solver, result, range, workers.Serial);
                    foreach (int tile in redo.Where(range.Contains))
                    {
                        workers.ThrowIfCancelled();
                        solver.SolveTile(_sites, tile, _rows, geometry.Reach(PairWeight.Kernel), result);
                    }

                    lock (_rows)
                        Routes |= (patch.Outliers is null ? 0 : Routes.Series) | (redo.Length > 0 ? Routes.Tiles : 0);
                }
            }
        );
    }

    public void Dispose()
    {
        _sites.Dispose();
        _rows.Dispose();
    }

    // One vector of sites spread over the patch, solved exactly, shows where the other multipliers lie.
    private (double Low, double High) Probe(Patch patch, LocalSolver solver)
    {
        const int Width = MultiplierRecord.Lambda + 1;
        int[] probes =
        [
            .. Enumerable
                .Range(0, solver.Lanes)
                .Select(k => patch.FirstSite + (patch.Sites - 1) * k / (solver.Lanes - 1)),
        ];
        int first = Array.BinarySearch(geometry.Rows.TileStarts, patch.FirstRow),
            end = Array.BinarySearch(geometry.Rows.TileStarts, patch.EndRow);
        (first, end) = (first < 0 ? ~first - 1 : first, end < 0 ? ~end : end);
        double[] records = new double[probes.Length * Width];
        solver.Solve(_sites, probes, _rows, [.. Enumerable.Range(first, end - first)], null, records);

        double[] lambda = [.. probes.Select((_, k) => records[k * Width + MultiplierRecord.Lambda])];
        double margin = lambda.Zip(lambda.Skip(1), (a, b) => Math.Abs(a - b)).Max();
        return (lambda.Min() - margin, lambda.Max() + margin);
    }

    private int[] SolveBySeries(Patch patch, LocalSolver solver, Block result, TileRange range, Workers workers)
    {
        using Block sums = new(patch.Sites, LocalSeries.Width);
        for (int first = patch.FirstRow; first < patch.EndRow; first += RowsAtOnce)
            AddPowerSums(patch, first, Math.Min(RowsAtOnce, patch.EndRow - first), sums, workers);

        using MomentRecords outliers = new(geometry.Rows, moments, single: false, withPowers: false, patch.Outliers);
        int[] outlierTiles = [.. Enumerable.Range(0, outliers.Records.Points.AllTiles.Count)];
        LocalSeries series = new(patch, solver.Lanes);
        List<int> failed = [];
        Span<int> buffer = stackalloc int[Points.TileSize];
        for (int tile = Math.Max(patch.Tiles.First, range.First); tile < Math.Min(patch.Tiles.End, range.End); tile++)
        {
            Span<int> members = _sites.Members(tile, buffer);
            bool inside = true;
            for (int first = 0; first < members.Length; first += solver.Lanes)
            {
                Span<int> some = members[first..Math.Min(first + solver.Lanes, members.Length)];
                series.Load(sums, some[0] - patch.FirstSite, some.Length);
                solver.Solve(_sites, some, outliers, outlierTiles, series, result.Slice(some[0], some[^1] + 1));
                foreach (int site in some)
                    inside &=
                        Math.Abs(result[site, MultiplierRecord.Lambda] - patch.Centre) <= patch.Radius
                        && result[site, MultiplierRecord.Unsolved] == 0;
            }

            if (!inside)
                failed.Add(tile);
        }

        return [.. failed];
    }

    [MethodImpl(HotLoop)]
    private void AddPowerSums(Patch patch, int first, int count, Block sums, Workers workers)
    {
        using Block powers = new(count, LocalSeries.Width);
        using Scratch memory = new();
        Span<Tilt<DoubleLane>> atCentre = new(memory.Take(count, sizeof(Tilt<DoubleLane>)), count);
        Span<double> arguments = new(memory.Take(count, sizeof(double)), count);
        patch.Expand(divergence, moments, first, atCentre, arguments);
        double[] integrated = [.. _slopeSeries.Select((coefficient, k) => coefficient / (k + 1))];
        fixed (
            double* rows = geometry.Rows.Coordinates[0],
                sites = geometry.Sites.Coordinates[0],
                input = powers.Data,
                output = sums.Data
        )
        {
            for (int k = 0; k < count; k++)
            {
                double* row = input + k * LocalSeries.Width;
                (row[0], row[1]) = (1, atCentre[k].Value.Value);
                double term = atCentre[k].Slope.Value * patch.Radius * moments.Data[first + k],
                    argument = arguments[k];
                for (int field = 2; field < LocalSeries.Width; field++, term *= argument)
                    row[field] = term * integrated[field - 2];
            }

            line.Add(
                new(rows + first, count, input, powers.Width),
                new(sites + patch.FirstSite, patch.Sites, output, sums.Width),
                sums.Width,
                leaveOut: false,
                workers
            );
        }
    }
}
