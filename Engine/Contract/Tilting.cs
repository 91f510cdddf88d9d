using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Contract;

/// <summary>The extra weight of each pair in <see cref="IKernelSession.TiltedSums"/>.</summary>
/// <param name="Divergence">Gives ρ.</param>
/// <param name="Lambda">One row per site.</param>
/// <param name="Moments">One row per row of data.</param>
/// <param name="Bend">Weigh by −ρ″ rather than ρ′.</param>
/// <param name="Transposed">Sum over sites for each row, rather than over rows for each site.</param>
internal sealed record Tilting(Divergence Divergence, Block Lambda, Block Moments, bool Bend, bool Transposed)
{
    public Block OfTargets => Transposed ? Moments : Lambda;

    public Block OfSources => Transposed ? Lambda : Moments;
}
