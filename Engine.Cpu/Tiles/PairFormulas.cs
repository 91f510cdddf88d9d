using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>The kernel and the ρ of some local problems, as loops that all threads can share.</summary>
internal sealed record PairFormulas(Weigher Weigher, Tilter Tilter, Divergence Divergence);
