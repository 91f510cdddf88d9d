namespace GpuEstim.Engine.Arithmetic;

/// <summary>Short names for the two compiler hints that pair arithmetic needs.</summary>
internal static class Jit
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>A pair loop: optimised at its first call, and with an inlining budget of its own.</summary>
    public const MethodImplOptions HotLoop = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
}
