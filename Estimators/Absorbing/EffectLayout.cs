using GpuEstim.Estimators.Models;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>The orders of the rows that absorbing needs. Each is found when first asked for, for all weights.</summary>
internal sealed class EffectLayout(IReadOnlyList<Grouping> effects)
{
    private Cells? _cells;
    private SortedRows? _byGroup;

    /// <summary>From the most levels to the fewest. The levels of the first are called groups.</summary>
    public Grouping[] Effects { get; } = [.. effects.OrderByDescending(effect => effect.Count)];

    public Cells Cells => _cells ??= new(Effects);

    public SortedRows ByGroup => _byGroup ??= SortedRows.By(Effects[0]);
}
