using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// A run of sites on a line whose multipliers all lie within <see cref="Radius"/> of <see cref="Centre"/>, and the rows
/// that they reach. With δ = λ − centre and z = g/(1 − γ·centre·g), ρ(λg) is a power series in δz. Rows for which that
/// series converges slowly, or which can leave the interval of ρ, are outliers and go pair by pair.
/// </summary>
internal sealed class Patch
{
    public const int Terms = 16;

    /// <summary>The series takes in this many rows at a time, which bounds the memory of their powers.</summary>
    public const int RowsAtOnce = 1 << 15;

    // The first term left out is then below 3e-12 of the leading one, even for a row right at the limit.
    private const double LargestArgument = 0.15;

    // It keeps the radius positive when all the multipliers are equal.
    private const double RadiusSlack = 1e-9;

    private const int MostTiles = 256;

    // Against fewer rows than this, the pairs are faster than the series.
    private const int LeastRows = 2048;

    // A patch is not split to be rid of so few outliers.
    private const int FewOutliers = 32;

    // In pair terms: each half must expand its rows anew.
    private const double SplitCostPerRow = 60;

    private Patch(Geometry geometry, double reach, TileRange tiles)
    {
        Points sites = geometry.Sites;
        Tiles = tiles;
        FirstSite = sites.TileStarts[tiles.First];
        EndSite = sites.TileStarts[tiles.End];

        // The rows of the same group, from a reach below the first site to a reach above the last.
        Points rows = geometry.Rows;
        int group = sites.GroupOf(tiles.First);
        int groupStart = rows.GroupStarts[group];
        int groupEnd = rows.GroupStarts[group + 1];
        ReadOnlySpan<double> x = rows.Coordinates[0].AsSpan(groupStart..groupEnd);
        double lowest = sites.Coordinates[0][FirstSite] - reach;
        double highest = sites.Coordinates[0][EndSite - 1] + reach;
        FirstRow = groupStart + LinePoints.Rank(x, lowest);
        EndRow = groupStart + LinePoints.Rank(x, Math.BitIncrement(highest));
    }

    public TileRange Tiles { get; }

    public int FirstSite { get; }

    public int EndSite { get; }

    public int FirstRow { get; }

    public int EndRow { get; }

    public int Sites => EndSite - FirstSite;

    public int Rows => EndRow - FirstRow;

    public double Centre { get; private set; }

    public double Radius { get; private set; }

    /// <summary>The rows outside the series, in ascending order; null if the whole patch goes pair by pair.</summary>
    public int[]? Outliers { get; private set; }

    /// <summary>Runs of tiles half a reach long, or one bandwidth at most. They depend on the data alone.</summary>
    public static List<Patch> Cover(Geometry geometry, double reach)
    {
        Points sites = geometry.Sites;
        double StartOf(int tile) => sites.Coordinates[0][sites.TileStarts[tile]];
        double length = 0.5 * Math.Min(reach, 2);

        List<Patch> patches = [];
        int first = 0;
        while (first < sites.AllTiles.End)
        {
            int groupEnd = sites.TilesOf(sites.GroupOf(first)).End;
            int limit = Math.Min(groupEnd, first + MostTiles);
            int end = first + 1;
            while (end < limit && StartOf(end) - StartOf(first) < length)
                end++;
            patches.Add(new Patch(geometry, reach, new TileRange(first, end)));
            first = end;
        }

        return patches;
    }

    /// <summary>Halves this patch until its outliers cost less than another split would.</summary>
    /// <param name="geometry">The points.</param>
    /// <param name="reach">How far a site sees.</param>
    /// <param name="divergence">Gives ρ.</param>
    /// <param name="moments">g for every row.</param>
    /// <param name="span">The lowest and highest multiplier to allow for in a patch.</param>
    public IEnumerable<Patch> Refine(
        Geometry geometry,
        double reach,
        Divergence divergence,
        Block moments,
        Func<Patch, (double Low, double High)> span
    )
    {
        if (Rows < LeastRows || Tiles.Count < 2)
            return [this];

        (double low, double high) = span(this);
        Centre = 0.5 * (low + high);
        Radius = 0.5 * (high - low) + RadiusSlack * (1 + Math.Abs(Centre));

        int[] outliers = FindOutliers(divergence, moments.Data);
        double outlierCost = (double)Sites * outliers.Length;
        if (outliers.Length <= FewOutliers || outlierCost <= SplitCostPerRow * Rows)
        {
            bool seriesPays = outliers.Length <= Rows / 4;
            Outliers = seriesPays ? outliers : null;
            return [this];
        }

        int middle = (Tiles.First + Tiles.End) / 2;
        Patch lower = new(geometry, reach, new TileRange(Tiles.First, middle));
        Patch upper = new(geometry, reach, new TileRange(middle, Tiles.End));
        Patch[] halves = [lower, upper];
        return halves.SelectMany(half => half.Refine(geometry, reach, divergence, moments, span));
    }

    /// <summary>
    /// For each row in reach: ρ at the centre, and the series' argument at the radius. Both are zero for an outlier.
    /// </summary>
    [MethodImpl(HotLoop)]
    public void Expand(
        Divergence divergence,
        Block moments,
        int firstRow,
        Span<Tilt<DoubleLane>> atCentre,
        Span<double> arguments
    )
    {
        // The outliers are in order, so only the next one need be watched for.
        int[] outliers = Outliers!;
        int next = LowerBound(outliers, firstRow);
        for (int k = 0; k < arguments.Length; k++)
        {
            int row = firstRow + k;
            if (next < outliers.Length && outliers[next] == row)
            {
                next++;
                atCentre[k] = default;
                arguments[k] = 0;
                continue;
            }

            double g = moments.Data[row];
            atCentre[k] = divergence.At(Centre * g);
            arguments[k] = Radius * g / (1 - divergence.Gamma * Centre * g);
        }
    }

    /// <summary>The tiles of <paramref name="rows"/> that hold a row in reach.</summary>
    public int[] RowTiles(Points rows)
    {
        int first = LowerBound(rows.TileStarts, FirstRow + 1) - 1;
        int end = LowerBound(rows.TileStarts, EndRow);
        return Enumerable.Range(first, end - first).ToArray();
    }

    // How many of some distinct, ascending numbers lie below a value.
    private static int LowerBound(int[] ascending, int value)
    {
        int found = Array.BinarySearch(ascending, value);
        return found < 0 ? ~found : found;
    }

    [MethodImpl(HotLoop)]
    private int[] FindOutliers(Divergence divergence, double[] moments)
    {
        List<int> outliers = [];
        double limit = LargestArgument / Math.Max(1, Math.Abs(divergence.Gamma));
        for (int j = FirstRow; j < EndRow; j++)
        {
            // Over the patch, λg lies within the swing of its centre. A NaN fails both tests.
            double centre = Centre * moments[j];
            double swing = Math.Abs(Radius * moments[j]);
            bool converges = swing <= limit * (1 - divergence.Gamma * centre);
            bool staysInside = centre - swing >= divergence.Low && centre + swing <= divergence.High;
            if (!converges || !staysInside)
                outliers.Add(j);
        }

        return outliers.ToArray();
    }
}
