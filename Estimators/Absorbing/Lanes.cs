using System.Runtime.CompilerServices;
using static GpuEstim.Engine.Arithmetic.Jit;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>Arithmetic on four vectors at once, one in each lane.</summary>
internal static class Lanes
{
    [MethodImpl(HotLoop)]
    public static Four Dot(Four[] a, Four[] b)
    {
        Four sum = Four.Zero;
        for (int k = 0; k < a.Length; k++)
            sum += a[k] * b[k];
        return sum;
    }

    /// <summary>Adds factor·b to a.</summary>
    [MethodImpl(HotLoop)]
    public static void Add(Span<Four> a, Four factor, ReadOnlySpan<Four> b)
    {
        for (int k = 0; k < a.Length; k++)
            a[k] += factor * b[k];
    }

    /// <summary>Sets a to factor·a + b.</summary>
    [MethodImpl(HotLoop)]
    public static void ScaleAndAdd(Four[] a, Four factor, Four[] b)
    {
        for (int k = 0; k < a.Length; k++)
            a[k] = factor * a[k] + b[k];
    }
}
