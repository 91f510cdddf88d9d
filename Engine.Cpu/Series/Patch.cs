using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Shortcuts;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Series;

/// <summary>A run of sites on a line, close enough to have similar multipliers, and the rows that they reach.</summary>
internal sealed class Patch
{
    private const int MostTiles = 256;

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

    public Patch[] Halves(Geometry geometry, double reach)
    {
        int middle = (Tiles.First + Tiles.End) / 2;
        Patch lower = new(geometry, reach, new TileRange(Tiles.First, middle));
        Patch upper = new(geometry, reach, new TileRange(middle, Tiles.End));
        return [lower, upper];
    }

    /// <summary>The tiles of <paramref name="rows"/> that hold a row in reach.</summary>
    public int[] RowTiles(Points rows)
    {
        int first = LowerBound(rows.TileStarts, FirstRow + 1) - 1;
        int end = LowerBound(rows.TileStarts, EndRow);
        return Enumerable.Range(first, end - first).ToArray();
    }

    /// <summary>How many of some distinct, ascending numbers lie below a value.</summary>
    public static int LowerBound(int[] ascending, int value)
    {
        int found = Array.BinarySearch(ascending, value);
        return found < 0 ? ~found : found;
    }
}
