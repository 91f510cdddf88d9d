using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// The opening pass for one moment: Σ K g^k for the first powers. Where λg is small, as it is near the estimate in a
/// large sample, those sums give the maximum to twelve digits, and no second pass over the pairs is needed.
/// </summary>
internal sealed unsafe class PowerSums<T>
    where T : unmanaged, IVector<T>
{
    private const int NewtonSteps = 3;

    private readonly T* _sums;
    private readonly double[] _slopeSeries;
    private readonly double _largestArgument;

    public PowerSums(Divergence divergence, Scratch memory)
    {
        _sums = (T*)memory.Take(2 * Count, sizeof(T));
        _slopeSeries = divergence.Series(Count, bend: false);
        _largestArgument = Math.Min(
            0.5 / Math.Max(1, Math.Abs(divergence.Gamma)),
            Math.Min(-divergence.Low, divergence.High)
        );
    }

    private static int Count
    {
        [MethodImpl(Inline)]
        get => MomentRecords.PowerCount(T.IsSingle);
    }

    public T this[int power] => _sums[power];

    public void Clear() => new Span<T>(_sums, 2 * Count).Clear();

    [MethodImpl(HotLoop)]
    public void Add(T* weights, byte* powers, int count)
    {
        CompensatedSlots<T> totals = new(_sums, _sums + Count);
        for (int k = 0; k < Count; k += 4)
        {
            T a = default,
                b = default,
                c = default,
                d = default;
            byte* row = powers + k * Lane<T>.Size;
            for (int j = 0; j < count; j++, row += Count * Lane<T>.Size)
            {
                T weight = weights[j];
                a = T.MultiplyAdd(weight, T.Broadcast(row, 0), a);
                b = T.MultiplyAdd(weight, T.Broadcast(row, 1), b);
                c = T.MultiplyAdd(weight, T.Broadcast(row, 2), c);
                d = T.MultiplyAdd(weight, T.Broadcast(row, 3), d);
            }

            totals.Put(k, a);
            totals.Put(k + 1, b);
            totals.Put(k + 2, c);
            totals.Put(k + 3, d);
        }
    }

    /// <summary>Maximises the series from <paramref name="lambda"/>. False unless the terms left out are negligible in every lane.</summary>
    [MethodImpl(HotLoop)]
    public bool TrySolve(ref T lambda, double largestMoment, out T value)
    {
        T step = value = default;
        for (int iteration = 0; iteration < NewtonSteps; iteration++)
        {
            T level = default,
                slope = default,
                curvature = default;
            for (int k = Count - 1; k > 0; k--)
            {
                T term = _sums[k] * T.Of(_slopeSeries[k - 1]);
                curvature = T.MultiplyAdd(curvature, lambda, slope);
                slope = T.MultiplyAdd(slope, lambda, term);
                level = T.MultiplyAdd(level, lambda, term * T.Of(1.0 / k));
            }

            step = slope / curvature;
            value = level * lambda - T.Of(0.5) * slope * step;
            lambda -= step;
        }

        // The first term left out is at most the last even one times the largest (λg)².
        T argument = T.Abs(lambda) * T.Of(largestMoment),
            remainder = _sums[Count - 2] * argument * argument * T.Of(2 * Math.Abs(_slopeSeries[^1]) / Count);
        for (int k = 2; k < Count - 2; k++)
            remainder *= lambda;
        T one = T.Of(1),
            zero = default,
            good = T.IfLess(argument, T.Of(_largestArgument), one, zero);
        good = T.IfLess(remainder, _sums[2] * T.Of(T.IsSingle ? 1e-8 : 1e-12), good, zero);
        good = T.IfLess(T.Abs(step) * T.Of(largestMoment), T.Of(T.IsSingle ? 1e-5 : 1e-9), good, zero);
        return !T.AnyLess(good, one);
    }
}
