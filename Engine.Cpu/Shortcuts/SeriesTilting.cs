using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Tilted sums for one moment and one conditioning variable. Within a <see cref="Patch"/>, ρ′(λg) is a short sum of
/// products of a power of λ − centre and a function of g, so the sum in either direction is a few plain kernel sums.
/// </summary>
internal sealed unsafe class SeriesTilting(Geometry geometry, Line line, Instructions instructions, Tilting tilting)
{
    private const int Terms = Patch.Terms;

    private readonly double[] _coefficients = tilting.Divergence.Series(Terms, tilting.Bend);

    public void Add(Block values, Block result, TileRange range, Workers workers)
    {
        Points targets = tilting.Transposed ? geometry.Rows : geometry.Sites;
        int firstWanted = targets.TileStarts[range.First];
        int endWanted = targets.TileStarts[range.End];
        List<Patch> cover = Patch.Cover(geometry, line.Reach);
        List<Patch> wanted = cover.FindAll(patch => FirstTarget(patch) < endWanted && EndTarget(patch) > firstWanted);

        // Patches overlap in the rows that they reach, so each sums apart and they are added in a fixed order.
        foreach (Patch[] wave in wanted.Chunk(workers.Threads))
        {
            var parts = new Block[wave.Length];
            workers.For(wave.Length, cost: double.MaxValue, k => parts[k] = Sum(wave[k], values, workers.Serial));
            for (int k = 0; k < wave.Length; k++)
            {
                using Block part = parts[k];
                int origin = FirstTarget(wave[k]);
                int first = Math.Max(origin, firstWanted);
                int end = Math.Min(EndTarget(wave[k]), endWanted);
                AddRows(part.Slice(first - origin, end - origin), result.Slice(first, end));
            }
        }
    }

    [MethodImpl(HotLoop)]
    private static void AddRows(ReadOnlySpan<double> from, Span<double> to)
    {
        for (int k = 0; k < from.Length; k++)
            to[k] += from[k];
    }

    private int FirstTarget(Patch patch) => tilting.Transposed ? patch.FirstRow : patch.FirstSite;

    private int EndTarget(Patch patch) => tilting.Transposed ? patch.EndRow : patch.EndSite;

    private (double Low, double High) MultipliersOf(Patch patch) =>
        Points.Extent(tilting.Lambda.Slice(patch.FirstSite, patch.EndSite));

    // The sums of a patch's targets. Row 0 of the result is the patch's first target, called the origin.
    private Block Sum(Patch whole, Block values, Workers workers)
    {
        int origin = FirstTarget(whole);
        Block sums = new(EndTarget(whole) - origin, values.Width);
        foreach (Patch patch in whole.Refine(geometry, line.Reach, tilting.Divergence, tilting.Moments, MultipliersOf))
        {
            if (patch.Outliers is null)
            {
                int[] allRows = Enumerable.Range(patch.FirstRow, patch.Rows).ToArray();
                AddPairs(patch, allRows, values, sums, origin, workers);
                continue;
            }

            AddPairs(patch, patch.Outliers, values, sums, origin, workers);
            for (int first = patch.FirstRow; first < patch.EndRow; first += Patch.RowsAtOnce)
            {
                int count = Math.Min(Patch.RowsAtOnce, patch.EndRow - first);
                AddSeries(patch, first, count, values, sums, origin, workers);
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
        using Records siteRecords = new(geometry.Sites, tilting.Lambda, single: false, sites);
        using Records rowRecords = new(geometry.Rows, tilting.Moments, single: false, rows);
        int[] targets = tilting.Transposed ? rows : sites;
        int[] sources = tilting.Transposed ? sites : rows;
        Records targetRecords = tilting.Transposed ? rowRecords : siteRecords;
        Records sourceRecords = tilting.Transposed ? siteRecords : rowRecords;

        Weigher weigher = instructions.Weigher(geometry.Kernel, tilting);
        double reach = geometry.Reach(PairWeight.Kernel);
        TileSums pairs = new(instructions.Products, weigher, targetRecords, sourceRecords, reach);
        using Block part = new(targets.Length, values.Width);
        pairs.Add(values, part, targetRecords.Points.AllTiles, workers, sources);
        for (int k = 0; k < targets.Length; k++)
        {
            int place = targets[k] - origin;
            AddRows(part.Slice(k, k + 1), sums.Slice(place, place + 1));
        }
    }

    private void AddSeries(
        Patch patch,
        int firstRow,
        int rowCount,
        Block values,
        Block sums,
        int origin,
        Workers workers
    )
    {
        using Scratch memory = new();

        // A row brings its tilt at the centre, and the powers of its argument at the radius.
        Side rows = new(geometry.Rows, firstRow, rowCount, memory);
        Span<Tilt<DoubleLane>> atCentre = new(memory.Take(rowCount, sizeof(Tilt<DoubleLane>)), rowCount);
        Span<double> rowArguments = new(rows.Arguments, rowCount);
        patch.Expand(tilting.Divergence, tilting.Moments, firstRow, atCentre, rowArguments);
        for (int k = 0; k < rowCount; k++)
            rows.Factors[k] = tilting.Bend ? atCentre[k].Bend.Value : atCentre[k].Slope.Value;

        // A site brings the powers of its multiplier's distance from the centre, in radii.
        Side sites = new(geometry.Sites, patch.FirstSite, patch.Sites, memory);
        for (int k = 0; k < patch.Sites; k++)
        {
            double lambda = tilting.Lambda.Data[patch.FirstSite + k];
            sites.Factors[k] = 1;
            sites.Arguments[k] = (lambda - patch.Centre) / patch.Radius;
        }

        Side targets = tilting.Transposed ? rows : sites;
        Side sources = tilting.Transposed ? sites : rows;
        using Block terms = new(sources.Count, Terms);
        using Block totals = new(targets.Count, Terms);
        for (int column = 0; column < values.Width; column++)
        {
            WriteTerms(sources, values, column, terms);
            SumTerms(sources, terms, targets, totals, workers);
            AddPolynomials(targets, totals, sums, origin, column);
        }
    }

    // Term k of a source is value·factor·argument^k times the series' coefficient.
    [MethodImpl(HotLoop)]
    private void WriteTerms(Side sources, Block values, int column, Block terms)
    {
        fixed (double* output = terms.Data)
        fixed (double* coefficients = _coefficients)
        {
            for (int j = 0; j < sources.Count; j++)
            {
                // Even and odd powers grow apart, so that neither product waits for the other.
                double argument = sources.Arguments[j];
                double square = argument * argument;
                double even = sources.Factors[j] * values[sources.First + j, column];
                double odd = even * argument;
                double* row = output + j * Terms;
                for (int k = 0; k < Terms; k += 2)
                {
                    row[k] = even * coefficients[k];
                    row[k + 1] = odd * coefficients[k + 1];
                    even *= square;
                    odd *= square;
                }
            }
        }
    }

    // One plain kernel sum for each term.
    private void SumTerms(Side sources, Block terms, Side targets, Block totals, Workers workers)
    {
        totals.Slice(0, totals.Rows).Clear();
        fixed (double* sourcePositions = sources.X)
        fixed (double* targetPositions = targets.X)
        fixed (double* input = terms.Data)
        fixed (double* output = totals.Data)
        {
            LinePoints from = new(sourcePositions + sources.First, sources.Count, input, Terms);
            LinePoints to = new(targetPositions + targets.First, targets.Count, output, Terms);
            line.Add(from, to, Terms, leaveOut: false, workers);
        }
    }

    // A target's totals are the coefficients of a polynomial in its own argument.
    [MethodImpl(HotLoop)]
    private static void AddPolynomials(Side targets, Block totals, Block sums, int origin, int column)
    {
        fixed (double* input = totals.Data)
        {
            for (int i = 0; i < targets.Count; i++)
            {
                // Horner's rule in the square, for the even and the odd powers side by side.
                double argument = targets.Arguments[i];
                double square = argument * argument;
                double even = 0;
                double odd = 0;
                double* row = input + i * Terms;
                for (int k = Terms - 2; k >= 0; k -= 2)
                {
                    even = even * square + row[k];
                    odd = odd * square + row[k + 1];
                }

                sums[targets.First + i - origin, column] += targets.Factors[i] * (even + argument * odd);
            }
        }
    }

    /// <summary>A run of sites or rows, each contributing factor·argument^k to term k.</summary>
    private readonly struct Side(Points points, int first, int count, Scratch memory)
    {
        public readonly double[] X = points.Coordinates[0];
        public readonly int First = first;
        public readonly int Count = count;
        public readonly double* Factors = (double*)memory.Take(count, sizeof(double));
        public readonly double* Arguments = (double*)memory.Take(count, sizeof(double));
    }
}
