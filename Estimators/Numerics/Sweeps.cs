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

    /// <summary>
    /// <see cref="AddDot"/> of a block with the same rows of each of some columns, to the same bits. Four columns share
    /// each load of the block, and their sums do not wait for each other.
    /// </summary>
    public static void AddDots(Span<double> totals, double[][] columns, int first, ReadOnlySpan<double> block)
    {
        int k = 0;
        for (; k + 4 <= totals.Length && block.Length % 4 == 0; k += 4)
            AddFourDots(totals.Slice(k, 4), columns.AsSpan(k, 4), first, block);
        for (; k < totals.Length; k++)
            totals[k] = AddDot(totals[k], columns[k].AsSpan(first, block.Length), block);
    }

    /// <summary>
    /// <see cref="AddScaled"/> of the same rows of each of some columns in turn, to the same bits. Four columns share
    /// each load and store of the block.
    /// </summary>
    public static void AddEachScaled(Span<double> block, double[] factors, double[][] columns, int first)
    {
        int k = 0;
        for (; k + 4 <= columns.Length && block.Length % 2 == 0; k += 4)
            AddFourScaled(block, factors.AsSpan(k, 4), columns.AsSpan(k, 4), first);
        for (; k < columns.Length; k++)
            AddScaled(block, factors[k], columns[k].AsSpan(first));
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

    private static void AddFourDots(Span<double> totals, Span<double[]> columns, int first, ReadOnlySpan<double> block)
    {
        ReadOnlySpan<double> a = columns[0].AsSpan(first, block.Length);
        ReadOnlySpan<double> b = columns[1].AsSpan(first, block.Length);
        ReadOnlySpan<double> c = columns[2].AsSpan(first, block.Length);
        ReadOnlySpan<double> d = columns[3].AsSpan(first, block.Length);
        Vector128<double> evenA = default;
        Vector128<double> evenB = default;
        Vector128<double> evenC = default;
        Vector128<double> evenD = default;
        Vector128<double> oddA = default;
        Vector128<double> oddB = default;
        Vector128<double> oddC = default;
        Vector128<double> oddD = default;
        for (int i = 0; i < block.Length; i += 4)
        {
            Vector128<double> even = Load(block, i);
            evenA += Load(a, i) * even;
            evenB += Load(b, i) * even;
            evenC += Load(c, i) * even;
            evenD += Load(d, i) * even;

            Vector128<double> odd = Load(block, i + 2);
            oddA += Load(a, i + 2) * odd;
            oddB += Load(b, i + 2) * odd;
            oddC += Load(c, i + 2) * odd;
            oddD += Load(d, i + 2) * odd;
        }

        totals[0] += Vector128.Sum(evenA + oddA);
        totals[1] += Vector128.Sum(evenB + oddB);
        totals[2] += Vector128.Sum(evenC + oddC);
        totals[3] += Vector128.Sum(evenD + oddD);
    }

    private static void AddFourScaled(Span<double> block, Span<double> factors, Span<double[]> columns, int first)
    {
        ReadOnlySpan<double> a = columns[0].AsSpan(first, block.Length);
        ReadOnlySpan<double> b = columns[1].AsSpan(first, block.Length);
        ReadOnlySpan<double> c = columns[2].AsSpan(first, block.Length);
        ReadOnlySpan<double> d = columns[3].AsSpan(first, block.Length);
        Vector128<double> ofA = Vector128.Create(factors[0]);
        Vector128<double> ofB = Vector128.Create(factors[1]);
        Vector128<double> ofC = Vector128.Create(factors[2]);
        Vector128<double> ofD = Vector128.Create(factors[3]);
        for (int i = 0; i < block.Length; i += 2)
        {
            Vector128<double> sum = Load(block, i);
            sum += ofA * Load(a, i);
            sum += ofB * Load(b, i);
            sum += ofC * Load(c, i);
            sum += ofD * Load(d, i);
            Store(block, i, sum);
        }
    }

    // Neither checks its bounds: each loop above first cuts its spans to one length.
    private static Vector128<double> Load(ReadOnlySpan<double> values, int i) =>
        Vector128.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)i);

    private static void Store(Span<double> values, int i, Vector128<double> pair) =>
        pair.StoreUnsafe(ref MemoryMarshal.GetReference(values), (nuint)i);
}
