using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Series;
using GpuEstim.Engine.Cpu.Shortcuts;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu;

/// <summary>
/// Picks the route for each operation: a sub-quadratic one where it is faster, and tiles of pairs otherwise.
/// </summary>
internal sealed class CpuKernelSession(Geometry geometry, Instructions instructions, Workers workers)
    : IKernelSession,
        IShortcuts
{
    // The mean sizes of a group from which each shortcut beats the pairs.
    private const int LeastLineSites = 512;
    private const int LeastGridSites = 4096;
    private const int LeastSeriesSites = 8192;

    // With more moments a series has so many terms that it need not beat a GPU's pairs.
    private const int MostMomentsOfShortSeries = 2;

    // Among fewer rows than this, λg is seldom so small that a moment's powers settle a local problem.
    private const int LeastPowerRows = 4096;

    // About the share of the work that summing those powers is, for the progress shown.
    private const double PowerShare = 0.7;

    // About how many times a local problem passes over its pairs.
    private const double UsualPasses = 3;

    // With fewer tiles than this for each thread, the local problems of a tile are shared out in so many parts.
    private const int LeastTilesPerThread = 4;
    private const int TileParts = 8;

    // By weight. Null records that no grid suits it.
    private readonly Dictionary<int, SiteGridSums?> _grids = [];

    public Routes Routes { get; private set; }

    private Routes PairRoute => geometry.Dense ? Routes.Dense : Routes.Tiles;

    private bool SitesAreFew => RowStripes.Suit(geometry.Sites, geometry.Rows);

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
            Routes |= PairRoute;
            SumsByPairs(weight, values, result, sites);
        }
    }

    public void CrossSums(PairWeight weight, bool transposed, Block values, Block result, TileRange targets)
    {
        Routes |= PairRoute;
        PointFields sites = new(geometry.Sites, extras: null);
        PointFields rows = new(geometry.Rows, extras: null);
        Weigher weigher = instructions.Weigher(geometry.Kernel, weight);
        BetweenSitesAndRows(sites, rows, weigher, transposed, values, result, targets);
    }

    public void Multipliers(Divergence divergence, Block moments, Block result, TileRange sites)
    {
        if (LineFor(PairWeight.Kernel, LeastSeriesSites) is { } line)
        {
            using SeriesMultipliers series = new(geometry, line, instructions.InDouble, divergence, moments);
            series.Solve(result, sites, workers);
            Routes |= series.Routes;
        }
        else
        {
            Routes |= PairRoute;
            MultipliersByPairs(divergence, moments, result, sites);
        }
    }

    public void TiltedSums(Tilting tilting, Block values, Block result, TileRange targets)
    {
        if (LineFor(PairWeight.Kernel, LeastSeriesSites) is { } line)
        {
            SeriesTilting series = new(geometry, line, instructions.InDouble, tilting);
            series.Add(values, result, targets, workers);
        }
        else
        {
            TiltedSumsByPairs(tilting, values, result, targets);
        }
    }

    public bool HasShortcut(PairWeight weight) =>
        LineFor(weight, LeastLineSites) is not null || GridFor(weight) is not null;

    public bool HasShortcut(Block moments) =>
        moments.Width <= MostMomentsOfShortSeries && LineFor(PairWeight.Kernel, LeastSeriesSites) is not null;

    public void Dispose() { }

    private void SumsByPairs(PairWeight weight, Block values, Block result, TileRange range)
    {
        using Records sites = new(geometry.Sites, extras: null, instructions.IsSingle);
        Weigher weigher = instructions.Weigher(geometry.Kernel, weight);
        TileSums pairs = new(instructions.Products, weigher, sites.Fields, sites, geometry.Reach(weight))
        {
            // Each site leaves itself out.
            LeftOut = Enumerable.Range(0, geometry.Sites.Count).ToArray(),
            Symmetric = weight is PairWeight.Kernel or PairWeight.Squared,
        };
        pairs.Add(values, result, range, workers);
    }

    private void MultipliersByPairs(Divergence divergence, Block moments, Block result, TileRange range)
    {
        using Records sites = new(geometry.Sites, extras: null, instructions.IsSingle);
        using MomentRecords rows = new(geometry.Rows, moments, instructions.IsSingle);
        if (SitesAreFew)
        {
            instructions.Lockstep(geometry, divergence, sites, rows).Solve(range, result, workers);
            return;
        }

        bool byPowers = moments.Width == 1 && geometry.Rows.Count / geometry.Rows.Groups >= LeastPowerRows;
        using Block? powerSums = byPowers ? SumPowers(moments, range) : null;

        // A site's solution does not depend on how its tile is shared out.
        int parts = range.Count < LeastTilesPerThread * workers.Threads ? TileParts : 1;
        double reach = geometry.Reach(PairWeight.Kernel);
        double cost = UsualPasses * range.Count * Points.TileSize * moments.Rows;
        Workers solving = byPowers ? workers.Part(PowerShare, 1 - PowerShare) : workers;
        solving.For(
            range.Count * parts,
            cost,
            () => instructions.Solver(geometry, divergence, moments.Width, workers.Threads, powerSums),
            (piece, solver) =>
                solver.SolveTile(sites, range.First + piece / parts, rows, reach, result, piece % parts, parts)
        );
    }

    private Block SumPowers(Block moments, TileRange range)
    {
        using Block powers = PowerSums.Raise(moments, instructions.IsSingle);
        using Records rows = new(geometry.Rows, extras: null, instructions.IsSingle);
        PointFields sites = new(geometry.Sites, extras: null);
        Weigher weigher = instructions.Weigher(geometry.Kernel, PairWeight.Kernel);
        TileSums pairs = new(instructions.Products, weigher, sites, rows, geometry.Reach(PairWeight.Kernel));
        Block sums = new(geometry.Sites.Count, powers.Width);
        pairs.Add(powers, sums, range, workers.Part(done: 0, PowerShare));
        return sums;
    }

    private void TiltedSumsByPairs(Tilting tilting, Block values, Block result, TileRange range)
    {
        PointFields sites = new(geometry.Sites, tilting.Lambda);
        PointFields rows = new(geometry.Rows, tilting.Moments);
        Weigher weigher = instructions.Weigher(geometry.Kernel, tilting);
        BetweenSitesAndRows(sites, rows, weigher, tilting.Transposed, values, result, range);
    }

    // A sum over the rows for each site, or if transposed over the sites for each row.
    private void BetweenSitesAndRows(
        PointFields sites,
        PointFields rows,
        Weigher weigher,
        bool transposed,
        Block values,
        Block result,
        TileRange range
    )
    {
        // Few sites would fill the lanes badly and leave threads idle, so the rows take the lanes either way.
        bool backward = !transposed && SitesAreFew;
        bool rowsAcrossLanes = transposed || backward;
        using Records sources = new(rowsAcrossLanes ? sites : rows, instructions.IsSingle);
        PointFields targets = rowsAcrossLanes ? rows : sites;
        TileSums pairs = new(instructions.Products, weigher, targets, sources, geometry.Reach(PairWeight.Kernel));
        if (backward)
            pairs.AddBackward(values, result, range, workers);
        else
            pairs.Add(values, result, range, workers);
    }

    private bool MayShortcut(int leastSites) =>
        !geometry.Dense && geometry.Anchors is null && geometry.Sites.Count / geometry.Sites.Groups >= leastSites;

    private Line? LineFor(PairWeight weight, int leastSites)
    {
        if (geometry.Sites.Dimensions != 1 || !MayShortcut(leastSites))
            return null;
        return instructions.Line(geometry.Kernel, weight, geometry.Sites);
    }

    private SiteGridSums? GridFor(PairWeight weight)
    {
        if (geometry.Sites.Dimensions == 1 || !MayShortcut(LeastGridSites))
            return null;
        if (_grids.TryGetValue((int)weight, out SiteGridSums? known))
            return known;

        Type register = instructions.InDouble.Register;
        ChebyshevGrid? grid = ChebyshevGrid.For(register, geometry.Sites, geometry.Kernel, weight);
        SiteGridSums? sums = grid is null ? null : new(grid, geometry, weight, instructions, workers);
        _grids[(int)weight] = sums;
        return sums;
    }
}
