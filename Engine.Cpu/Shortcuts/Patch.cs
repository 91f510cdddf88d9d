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

    // The first term left out is then below 3e-12 of the leading one, even for a row right at the limit.
    private const double LargestArgument = 0.15;

    private const int LargestTiles = 256,
        LeastWindow = 2048,
        FewOutliers = 32,
        SplitCostPerRow = 60;

    private Patch(Geometry geometry, double reach, TileRange tiles)
    {
        (Points sites, Points rows) = (geometry.Sites, geometry.Rows);
        Tiles = tiles;
        (FirstSite, EndSite) = (sites.TileStarts[tiles.First], sites.TileStarts[tiles.End]);
        int group = sites.GroupOf(tiles.First),
            start = rows.GroupStarts[group];
        ReadOnlySpan<double> x = rows.Coordinates[0].AsSpan(start..rows.GroupStarts[group + 1]);
        FirstRow = start + LinePoints.Rank(x, sites.Coordinates[0][FirstSite] - reach);
        EndRow = start + LinePoints.Rank(x, Math.BitIncrement(sites.Coordinates[0][EndSite - 1] + reach));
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

    /// <summary>The rows outside the series, in ascending order; null if the whole patch should go pair by pair.</summary>
    public int[]? Outliers { get; private set; }

    /// <summary>Runs of tiles about half a bandwidth long. They depend on the data alone.</summary>
    public static List<Patch> Cover(Geometry geometry, double reach)
    {
        Points sites = geometry.Sites;
        double[] x = sites.Coordinates[0];
        List<Patch> patches = [];
        for (int first = 0, end; first < sites.AllTiles.End; first = end)
        {
            int limit = Math.Min(sites.TilesOf(sites.GroupOf(first)).End, first + LargestTiles);
            for (
                end = first + 1;
                end < limit && x[sites.TileStarts[end]] - x[sites.TileStarts[first]] < 0.5 * Math.Min(reach, 2);

            )
                end++;
            patches.Add(new(geometry, reach, new(first, end)));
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
        if (Rows < LeastWindow || Tiles.Count < 2)
            return [this];
        (double low, double high) = span(this);
        Centre = 0.5 * (low + high);
        Radius = 0.5 * (high - low) + 1e-9 * (1 + Math.Abs(Centre));
        int[] outliers = FindOutliers(divergence, moments.Data);
        if (outliers.Length <= FewOutliers || (double)Sites * outliers.Length <= (double)SplitCostPerRow * Rows)
        {
            Outliers = outliers.Length <= Rows / 4 ? outliers : null;
            return [this];
        }

        int middle = (Tiles.First + Tiles.End) / 2;
        Patch[] halves =
        [
            new(geometry, reach, Tiles with { End = middle }),
            new(geometry, reach, Tiles with { First = middle }),
        ];
        return halves.SelectMany(half => half.Refine(geometry, reach, divergence, moments, span));
    }

    /// <summary>For each row in reach: ρ at the centre, and the series' argument at the radius. Both are zero for an outlier.</summary>
    [MethodImpl(HotLoop)]
    public void Expand(
        Divergence divergence,
        Block moments,
        int firstRow,
        Span<Tilt<DoubleLane>> atCentre,
        Span<double> arguments
    )
    {
        int next = Array.BinarySearch(Outliers!, firstRow);
        next = next < 0 ? ~next : next;
        for (int k = 0; k < arguments.Length; k++)
        {
            double g = moments.Data[firstRow + k];
            bool outlier = next < Outliers!.Length && Outliers[next] == firstRow + k;
            next += outlier ? 1 : 0;
            atCentre[k] = outlier ? default : divergence.At(Centre * g);
            arguments[k] = outlier ? 0 : Radius * g / (1 - divergence.Gamma * Centre * g);
        }
    }

    [MethodImpl(HotLoop)]
    private int[] FindOutliers(Divergence divergence, double[] moments)
    {
        List<int> outliers = [];
        double limit = LargestArgument / Math.Max(1, Math.Abs(divergence.Gamma));
        for (int j = FirstRow; j < EndRow; j++)
        {
            double centre = Centre * moments[j],
                swing = Math.Abs(Radius * moments[j]);
            if (
                !(
                    swing <= limit * (1 - divergence.Gamma * centre)
                    && centre - swing >= divergence.Low
                    && centre + swing <= divergence.High
                )
            )
                outliers.Add(j);
        }

        return [.. outliers];
    }
}
