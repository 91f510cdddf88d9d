using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>How many anchors a kernel needs, judged from the conditioning variables and the bandwidths.</summary>
/// <param name="AroundRow">The anchors wanted within the median row's neighbourhood.</param>
/// <param name="MostInCell">The most that it chooses for one cell of the exact columns.</param>
/// <param name="SmallData">Up to so many rows, it gives every row a neighbourhood.</param>
internal sealed record AnchorRule(double AroundRow, double MostInCell, int SmallData)
{
    // On a line anchors are evenly spaced, so these few around a row do.
    private const double AroundRowOnLine = 24;

    // A tile of anchors costs as much when it is not full.
    private const int Tile = 64;

    // Anchors that are a greater share of the rows than this save too little.
    private const double MostShare = 0.25;

    /// <summary>For a sum over the anchors in place of one over the rows.</summary>
    public static AnchorRule OfSums { get; } = new(AroundRow: 160, double.PositiveInfinity, SmallData: 5000);

    /// <summary>For K_nm K_mm⁻¹ K_mn, which interpolates and so needs fewer.</summary>
    public static AnchorRule OfBasis { get; } = new(AroundRow: 48, MostInCell: 2048, SmallData: 5000);

    /// <summary>For a local variance. That of fewer rows has noise which no interpolation follows.</summary>
    public static AnchorRule OfVariances { get; } = new(AroundRow: 40, MostInCell: 1024, SmallData: 30_000);

    /// <summary>The count, or null if every row costs little more.</summary>
    public static int? Worthwhile(double count, int rows) => count <= MostShare * rows ? (int)count : null;

    /// <summary>The user's number or the rule's, or null for every row.</summary>
    public int? Count(KernelSpace space, Anchors choice, IEngine host)
    {
        if (choice == Anchors.All || space.Values.Length == 0)
            return null;
        if (choice.Count is { } asked)
            return asked < space.Rows ? asked : null;
        if (space.Rows <= SmallData)
            return null;

        double neighborhoods = space.Rows / BandwidthRule.MedianNeighbors(space, host);
        double wanted = neighborhoods * (space.Values.Length == 1 ? AroundRowOnLine : AroundRow);
        double inTiles = Tile * Math.Ceiling(wanted / Tile);
        return Worthwhile(Math.Min(inTiles, Most(space)), space.Rows);
    }

    /// <summary>The space with that number of anchors.</summary>
    public KernelSpace Apply(KernelSpace space, Anchors choice, IEngine host) =>
        Count(space, choice, host) is { } count ? space.Anchored(count) : space;

    /// <summary>The most that the rule chooses in all. The largest cell gets no more than its share of them.</summary>
    public double Most(KernelSpace space)
    {
        if (space.Groups is null)
            return MostInCell;
        double[] sizes = Grouping.Of([space.Groups]).Totals(Columns.Constant(space.Rows, 1));
        return MostInCell * Math.Floor(space.Rows / sizes.Max());
    }
}
