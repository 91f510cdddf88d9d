using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Shortcuts;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Series;

/// <summary>
/// Tilted sums for one conditioning variable. Within a <see cref="Patch"/>, ρ′(λ'g) is a short sum of products of a
/// monomial in λ − centre and a function of g, so the sum in either direction is a few plain kernel sums.
/// </summary>
internal sealed class SeriesTilting(Geometry geometry, Line line, Instructions instructions, Tilting tilting)
{
    private readonly RowTilts _tilts = new(tilting.Divergence, tilting.Moments, derivative: tilting.Bend ? 2 : 1);

    private Points Targets => tilting.Transposed ? geometry.Rows : geometry.Sites;

    public void Add(Block values, Block result, TileRange range, Workers workers)
    {
        int firstWanted = Targets.TileStarts[range.First];
        int endWanted = Targets.TileStarts[range.End];
        List<Patch> cover = Patch.Cover(geometry, line.Reach);
        List<Patch> wanted = cover.FindAll(patch => FirstTarget(patch) < endWanted && EndTarget(patch) > firstWanted);

        // Patches overlap in the rows that they reach, so each sums apart and they are added in a fixed order.
        foreach (Patch[] wave in wanted.Chunk(workers.Threads))
        {
            var parts = new Block[wave.Length];
            workers.For(wave.Length, cost: double.MaxValue, k => parts[k] = Sum(wave[k], values, workers.Nested));
            for (int k = 0; k < wave.Length; k++)
            {
                using Block part = parts[k];
                int origin = FirstTarget(wave[k]);
                int first = Math.Max(origin, firstWanted);
                int end = Math.Min(EndTarget(wave[k]), endWanted);
                PartialSums.AddTo(result.Slice(first, end), part.Slice(first - origin, end - origin));
            }
        }
    }

    private int FirstTarget(Patch patch) => tilting.Transposed ? patch.FirstRow : patch.FirstSite;

    private int EndTarget(Patch patch) => tilting.Transposed ? patch.EndRow : patch.EndSite;

    private MultiplierBox? Enclose(Patch patch)
    {
        Span<double> lambda = tilting.Lambda.Slice(patch.FirstSite, patch.EndSite);
        Span<double> moments = tilting.Moments.Slice(patch.FirstRow, patch.EndRow);
        return MultiplierBox.Around(lambda, moments, tilting.Moments.Width, areSamples: false);
    }

    // The sums of a patch's targets. Row 0 of the result is the patch's first target, called the origin.
    private Block Sum(Patch whole, Block values, Workers workers)
    {
        int origin = FirstTarget(whole);
        Block sums = new(EndTarget(whole) - origin, values.Width);
        PatchPlanner planner = new(geometry, line.Reach, _tilts, values.Width);
        foreach ((Patch patch, Expansion? expansion) in planner.Plan(whole, Enclose))
        {
            int[] rowsByPairs = expansion?.Outliers ?? Enumerable.Range(patch.FirstRow, patch.Rows).ToArray();
            AddPairs(patch, rowsByPairs, values, sums, origin, workers);
            if (expansion is null)
                continue;

            using SeriesSide sites = SeriesSide.OfSites(geometry.Sites, patch, expansion, tilting.Lambda);
            for (int first = patch.FirstRow; first < patch.EndRow; first += SeriesSide.RowsAtOnce)
            {
                int count = Math.Min(SeriesSide.RowsAtOnce, patch.EndRow - first);
                using SeriesSide rows = SeriesSide.OfRows(geometry.Rows, first, count, expansion, _tilts);
                foreach (TermFamily family in expansion.Families)
                    AddFamily(family, sites, rows, values, sums, origin, workers);
            }
        }

        return sums;
    }

    // The pairs of the patch's sites with some of its rows.
    private void AddPairs(Patch patch, int[] rows, Block values, Block sums, int origin, Workers workers)
    {
        if (rows.Length == 0)
            return;

        int[] sites = Enumerable.Range(patch.FirstSite, patch.Sites).ToArray();
        PointFields siteFields = new(geometry.Sites, tilting.Lambda, sites);
        PointFields rowFields = new(geometry.Rows, tilting.Moments, rows);
        int[] targets = tilting.Transposed ? rows : sites;
        int[] sources = tilting.Transposed ? sites : rows;
        PointFields targetFields = tilting.Transposed ? rowFields : siteFields;
        using Records sourceRecords = new(tilting.Transposed ? siteFields : rowFields, single: false);

        Weigher weigher = instructions.Weigher(geometry.Kernel, tilting);
        double reach = geometry.Reach(PairWeight.Kernel);
        TileSums pairs = new(instructions.Products, weigher, targetFields, sourceRecords, reach);
        using Block part = new(targets.Length, values.Width);
        pairs.Add(values, part, targetFields.Points.AllTiles, workers, sources);
        for (int k = 0; k < targets.Length; k++)
        {
            int place = targets[k] - origin;
            PartialSums.AddTo(sums.Slice(place, place + 1), part.Slice(k, k + 1));
        }
    }

    // One plain kernel sum for each term and each column.
    private void AddFamily(
        TermFamily family,
        SeriesSide sites,
        SeriesSide rows,
        Block values,
        Block sums,
        int origin,
        Workers workers
    )
    {
        sites.Take(family);
        rows.Take(family);
        SeriesSide targets = tilting.Transposed ? rows : sites;
        SeriesSide sources = tilting.Transposed ? sites : rows;
        for (int column = 0; column < values.Width; column++)
        {
            using Block terms = new(sources.Count, family.Width);
            using Block totals = new(targets.Count, family.Width);
            sources.WriteTerms(family, values, column, terms);
            sources.SumTerms(line, terms, Targets, targets.First, totals, workers);
            targets.AddTerms(totals, sums, origin, column);
        }
    }
}
