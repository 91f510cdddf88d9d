using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Shortcuts;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu;

/// <summary>Picks the route for each operation: a sub-quadratic one where it is faster, and tiles of pairs otherwise.</summary>
internal sealed class CpuKernelSession(Geometry geometry, Instructions instructions, Workers workers) : IKernelSession
{
    // The mean sizes of a group from which each shortcut beats the pairs.
    private const int LeastLineSites = 512,
        LeastGridSites = 4096,
        LeastSeriesSites = 8192;

    private readonly Dictionary<int, SiteGridSums?> _grids = [];

    public Routes Routes { get; private set; }

    private Routes Pairs => geometry.Dense ? Routes.Dense : Routes.Tiles;

    public void Sums(PairWeight weight, Block values, Block result, TileRange sites)
    {
        if (LineFor(weight, LeastLineSites) is { } line)
        {
            Routes |= line.Route;
            SiteLineSums.Add(line, geometry, weight, values, result, sites, workers);
        }
        else if (GridFor(weight) is { } grid)
        {
            Routes |= Routes.Interpolation;
            grid.Add(values, result, sites, workers);
        }
        else
        {
            Routes |= Pairs;
            using Records records = new(geometry.Sites, null, instructions.IsSingle);
            new TileSums(
                instructions.Products,
                instructions.Weigher(geometry.Kernel, weight),
                records,
                records,
                geometry.Reach(weight)
            )
            {
                LeftOut = [.. Enumerable.Range(0, geometry.Sites.Count)],
                Symmetric = weight is PairWeight.Kernel or PairWeight.Squared,
            }.Add(values, result, sites, workers);
        }
    }

    public void Multipliers(Divergence divergence, Block moments, Block result, TileRange sites)
    {
        if (moments.Width == 1 && LineFor(PairWeight.Kernel, LeastSeriesSites) is { } line)
        {
            using SeriesMultipliers series = new(geometry, line, instructions.InDouble, divergence, moments);
            series.Solve(result, sites, workers);
            Routes |= series.Routes;
            return;
        }

        Routes |= Pairs;
        using Records targets = new(geometry.Sites, null, instructions.IsSingle);
        using MomentRecords sources = new(geometry.Rows, moments, instructions.IsSingle, withPowers: true);
        workers.For(
            sites.Count,
            3.0 * sites.Count * Points.TileSize * moments.Rows,
            () => instructions.Solver(geometry, divergence, moments.Width),
            (piece, solver) =>
                solver.SolveTile(targets, sites.First + piece, sources, geometry.Reach(PairWeight.Kernel), result)
        );
    }

    public void TiltedSums(Tilting tilting, Block values, Block result, TileRange targets)
    {
        if (tilting.Moments.Width == 1 && LineFor(PairWeight.Kernel, LeastSeriesSites) is { } line)
        {
            new SeriesTilting(geometry, line, instructions.InDouble, tilting).Add(values, result, targets, workers);
            return;
        }

        using Records sites = new(geometry.Sites, tilting.Lambda, instructions.IsSingle),
            rows = new(geometry.Rows, tilting.Moments, instructions.IsSingle);
        (Records to, Records from) = tilting.Transposed ? (rows, sites) : (sites, rows);
        new TileSums(
            instructions.Products,
            instructions.Weigher(geometry.Kernel, tilting),
            to,
            from,
            geometry.Reach(PairWeight.Kernel)
        ).Add(values, result, targets, workers);
    }

    public void Dispose() { }

    private bool MayShortcut(int leastSites) =>
        !geometry.Dense && geometry.Sites.Count / geometry.Sites.Groups >= leastSites;

    private Line? LineFor(PairWeight weight, int leastSites) =>
        geometry.Sites.Dimensions == 1 && MayShortcut(leastSites)
            ? instructions.Line(geometry.Kernel, weight, geometry.Sites)
            : null;

    private SiteGridSums? GridFor(PairWeight weight)
    {
        if (geometry.Sites.Dimensions == 1 || !MayShortcut(LeastGridSites))
            return null;
        if (!_grids.TryGetValue((int)weight, out SiteGridSums? sums))
        {
            ChebyshevGrid? grid = ChebyshevGrid.For(
                instructions.InDouble.Register,
                geometry.Sites,
                geometry.Kernel,
                weight
            );
            _grids[(int)weight] = sums = grid is null ? null : new(grid, geometry, weight, instructions, workers);
        }

        return sums;
    }
}
