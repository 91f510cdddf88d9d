using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace GpuEstim.Estimators.Numerics;

/// <summary>
/// The inner loops of <see cref="Columns"/>. Their vectors hold two numbers: every machine then gets the same bits,
/// and the loops can be compiled ahead of time.
/// </summary>
internal static class Sweeps
{
    /// <summary>Sums are taken in blocks of so many rows, which limits rounding. A block stays in the cache.</summary>
    public const int BlockRows = 512;

    public static ReadOnlySpan<double> Block(double[] column, int first) =>
        column.AsSpan(first, Math.Min(BlockRows, column.Length - first));

    /// <summary>Adds the inner product of two blocks to a running total.</summary>
    public static double AddDot(double total, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        b = b[..a.Length];
        Vector128<double> even = default;
        Vector128<double> odd = default;
        int i = 0;
        for (; i + 4 <= a.Length; i += 4)
        {
            even += Load(a, i) * Load(b, i);
            odd += Load(a, i + 2) * Load(b, i + 2);
        }

        total += Vector128.Sum(even + odd);
        for (; i < a.Length; i++)
            total += a[i] * b[i];
        return total;
    }

    /// <summary>Adds factor·b to a.</summary>
    public static void AddScaled(Span<double> a, double factor, ReadOnlySpan<double> b)
    {
        b = b[..a.Length];
        Vector128<double> factors = Vector128.Create(factor);
        int i = 0;
        for (; i + 2 <= a.Length; i += 2)
            Store(a, i, Load(a, i) + factors * Load(b, i));
        if (i < a.Length)
            a[i] += factor * b[i];
    }

    /// <summary>Adds the product of b and c to a.</summary>
    public static void AddProduct(Span<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> c)
    {
        b = b[..a.Length];
        c = c[..a.Length];
        int i = 0;
        for (; i + 2 <= a.Length; i += 2)
            Store(a, i, Load(a, i) + Load(b, i) * Load(c, i));
        if (i < a.Length)
            a[i] += b[i] * c[i];
    }

    /// <summary>Sets a to the product of b and c.</summary>
    public static void Multiply(Span<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> c)
    {
        b = b[..a.Length];
        c = c[..a.Length];
        int i = 0;
        for (; i + 2 <= a.Length; i += 2)
            Store(a, i, Load(b, i) * Load(c, i));
        if (i < a.Length)
            a[i] = b[i] * c[i];
    }

    /// <summary>Sets a to b over c.</summary>
    public static void Divide(Span<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> c)
    {
        b = b[..a.Length];
        c = c[..a.Length];
        int i = 0;
        for (; i + 2 <= a.Length; i += 2)
            Store(a, i, Load(b, i) / Load(c, i));
        if (i < a.Length)
            a[i] = b[i] / c[i];
    }

    /// <summary>Sets a to factor·b.</summary>
    public static void Scale(Span<double> a, double factor, ReadOnlySpan<double> b)
    {
        b = b[..a.Length];
        Vector128<double> factors = Vector128.Create(factor);
        int i = 0;
        for (; i + 2 <= a.Length; i += 2)
            Store(a, i, factors * Load(b, i));
        if (i < a.Length)
            a[i] = factor * b[i];
    }

    // Neither checks its bounds: each loop above first cuts its spans to one length.
    private static Vector128<double> Load(ReadOnlySpan<double> values, int i) =>
        Vector128.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)i);

    private static void Store(Span<double> values, int i, Vector128<double> pair) =>
        pair.StoreUnsafe(ref MemoryMarshal.GetReference(values), (nuint)i);
}
