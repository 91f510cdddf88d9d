using GpuEstim.Estimators.Models;

namespace GpuEstim.Estimators.Inference;

/// <summary>
/// One term of a sum by inclusion and exclusion over the pairs of rows that share any of some groups.
/// </summary>
/// <param name="Cells">The rows that agree in each grouping of a subset.</param>
/// <param name="Sign">1 for a subset of odd size, and −1 for one of even size.</param>
internal sealed record Overlap(Grouping Cells, double Sign)
{
    /// <summary>A term for every subset that is not empty.</summary>
    public static Overlap[] AllOf(IReadOnlyList<Grouping> ways)
    {
        List<Overlap> overlaps = [];
        foreach (Grouping way in ways)
        {
            Overlap[] earlier = [.. overlaps];
            overlaps.Add(new(way, 1));
            foreach (Overlap other in earlier)
            {
                Grouping both = Grouping.Of([other.Cells.AsColumn(), way.AsColumn()]);
                overlaps.Add(new(both, -other.Sign));
            }
        }

        return [.. overlaps];
    }
}
