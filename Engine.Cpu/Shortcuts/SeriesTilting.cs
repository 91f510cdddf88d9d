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
    private const int Terms = Patch.Terms,
        RowsAtOnce = 1 << 15;

    private readonly double[] _coefficients = tilting.Divergence.Series(Terms, tilting.Bend);

    public void Add(Block values, Block result, TileRange range, Workers workers)
    {
        Points targets = tilting.Transposed ? geometry.Rows : geometry.Sites;
        (int from, int to) = (targets.TileStarts[range.First], targets.TileStarts[range.End]);
        Patch[] patches =
        [
            .. Patch.Cover(geometry, line.Reach).Where(patch => Targets(patch).First < to && Targets(patch).End > from),
        ];

        // Patches overlap in the rows that they reach, so each sums apart and they are added in a fixed order.
        foreach (Patch[] wave in patches.Chunk(workers.Threads))
        {
            var parts = new Block[wave.Length];
            workers.For(wave.Length, double.MaxValue, k => parts[k] = Sum(wave[k], values, workers.Serial));
            for (int k = 0; k < wave.Length; k++)
            {
                using Block part = parts[k];
                (int first, int end) = Targets(wave[k]);
                (int low, int high) = (Math.Max(first, from), Math.Min(end, to));
                AddRows(part.Slice(low - first, high - first), result.Slice(low, high));
            }
        }
    }

    [MethodImpl(HotLoop)]
    private static void AddRows(ReadOnlySpan<double> from, Span<double> to)
    {
        for (int k = 0; k < from.Length; k++)
            to[k] += from[k];
    }

    private (int First, int End) Targets(Patch patch) =>
        tilting.Transposed ? (patch.FirstRow, patch.EndRow) : (patch.FirstSite, patch.EndSite);

    private Block Sum(Patch whole, Block values, Workers workers)
    {
        (int origin, int end) = Targets(whole);
        Block sums = new(end - origin, values.Width);
        foreach (
            Patch patch in whole.Refine(geometry, line.Reach, tilting.Divergence, tilting.Moments, patch =>
                Points.Extent(tilting.Lambda.Slice(patch.FirstSite, patch.EndSite))
            )
        )
        {
            AddPairs(
                patch,
                patch.Outliers ?? [.. Enumerable.Range(patch.FirstRow, patch.Rows)],
                values,
                sums,
                origin,
                workers
            );
            for (int first = patch.FirstRow; patch.Outliers is not null && first < patch.EndRow; first += RowsAtOnce)
                AddSeries(patch, first, Math.Min(RowsAtOnce, patch.EndRow - first), values, sums, origin, workers);
        }

        return sums;
    }

    private void AddPairs(Patch patch, int[] rows, Block values, Block sums, int origin, Workers workers)
    {
        if (rows.Length == 0)
            return;
        int[] sites = [.. Enumerable.Range(patch.FirstSite, patch.Sites)];
        using Records siteRecords = new(geometry.Sites, tilting.Lambda, single: false, sites),
            rowRecords = new(geometry.Rows, tilting.Moments, single: false, rows);
        (Records to, int[] targets, Records from, int[] sources) = tilting.Transposed
            ? (rowRecords, rows, siteRecords, sites)
            : (siteRecords, sites, rowRecords, rows);
        using Block part = new(targets.Length, values.Width);
        new TileSums(
            instructions.Products,
            instructions.Weigher(geometry.Kernel, tilting),
            to,
            from,
            geometry.Reach(PairWeight.Kernel)
        ).Add(values, part, to.Points.AllTiles, workers, sources);
        for (int k = 0; k < targets.Length; k++)
            AddRows(part.Slice(k, k + 1), sums.Slice(targets[k] - origin, targets[k] - origin + 1));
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
        Side rows = new(geometry.Rows, firstRow, rowCount, memory),
            sites = new(geometry.Sites, patch.FirstSite, patch.Sites, memory);
        Span<Tilt<DoubleLane>> atCentre = new(memory.Take(rowCount, sizeof(Tilt<DoubleLane>)), rowCount);
        patch.Expand(tilting.Divergence, tilting.Moments, firstRow, atCentre, new(rows.Arguments, rowCount));
        for (int k = 0; k < rowCount; k++)
            rows.Factors[k] = (tilting.Bend ? atCentre[k].Bend : atCentre[k].Slope).Value;
        for (int k = 0; k < patch.Sites; k++)
            (sites.Factors[k], sites.Arguments[k]) = (
                1,
                (tilting.Lambda.Data[patch.FirstSite + k] - patch.Centre) / patch.Radius
            );

        (Side targets, Side sources) = tilting.Transposed ? (rows, sites) : (sites, rows);
        using Block powers = new(sources.Count, Terms),
            totals = new(targets.Count, Terms);
        for (int c = 0; c < values.Width; c++)
            AddColumn(sources, targets, values, c, powers, totals, sums, origin, workers);
    }

    [MethodImpl(HotLoop)]
    private void AddColumn(
        Side sources,
        Side targets,
        Block values,
        int column,
        Block powers,
        Block totals,
        Block sums,
        int origin,
        Workers workers
    )
    {
        totals.Slice(0, totals.Rows).Clear();
        fixed (
            double* from = sources.X,
                to = targets.X,
                input = powers.Data,
                output = totals.Data,
                coefficients = _coefficients
        )
        {
            for (int j = 0; j < sources.Count; j++)
            {
                double argument = sources.Arguments[j],
                    square = argument * argument;
                double even = sources.Factors[j] * values[sources.First + j, column],
                    odd = even * argument;
                for (int k = 0; k < Terms; k += 2, even *= square, odd *= square)
                    (input[j * Terms + k], input[j * Terms + k + 1]) = (
                        even * coefficients[k],
                        odd * coefficients[k + 1]
                    );
            }

            line.Add(
                new(from + sources.First, sources.Count, input, Terms),
                new(to + targets.First, targets.Count, output, Terms),
                Terms,
                leaveOut: false,
                workers
            );
            for (int i = 0; i < targets.Count; i++)
            {
                double argument = targets.Arguments[i],
                    square = argument * argument,
                    even = 0,
                    odd = 0;
                for (int k = Terms - 2; k >= 0; k -= 2)
                    (even, odd) = (even * square + output[i * Terms + k], odd * square + output[i * Terms + k + 1]);
                sums[targets.First + i - origin, column] += targets.Factors[i] * (even + argument * odd);
            }
        }
    }

    /// <summary>A run of sites or rows, each contributing factor·argument^k to term k.</summary>
    private readonly struct Side(Points points, int first, int count, Scratch memory)
    {
        public readonly double[] X = points.Coordinates[0];
        public readonly int First = first,
            Count = count;
        public readonly double* Factors = (double*)memory.Take(count, sizeof(double)),
            Arguments = (double*)memory.Take(count, sizeof(double));
    }
}
