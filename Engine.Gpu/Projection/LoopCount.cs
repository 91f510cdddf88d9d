namespace GpuEstim.Engine.Gpu.Projection;

/// <summary>The machine instructions that a pair loop spends on one pair.</summary>
/// <param name="Instructions">All of them.</param>
/// <param name="Floating">Those among them that the floating-point units of the loop's precision run.</param>
/// <param name="Special">Those that the special function units run: exp, log and reciprocal.</param>
internal sealed record LoopCount(double Instructions, double Floating, double Special);
