using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Series;

/// <summary>The function of λ that each row adds to a sum: ρ, ρ′ or −ρ″ at λ'g.</summary>
/// <param name="Divergence">Gives ρ.</param>
/// <param name="Moments">g for every row.</param>
/// <param name="Series">Says which of the three, and holds its coefficients.</param>
internal sealed record RowTilts(Divergence Divergence, Block Moments, TaylorSeries Series)
{
    public RowTilts(Divergence divergence, Block moments, int derivative)
        : this(divergence, moments, TaylorSeries.Of(divergence, derivative)) { }
}
