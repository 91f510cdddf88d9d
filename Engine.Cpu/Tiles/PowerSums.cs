using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>The columns whose kernel sums <see cref="PowerSums{T}"/> takes.</summary>
internal static class PowerSums
{
    [MethodImpl(Inline)]
    public static int Count(bool single) => single ? 8 : 12;

    /// <summary>The powers of one moment, from the zeroth up.</summary>
    public static Block Raise(Block moments, bool single)
    {
        Block powers = new(moments.Rows, Count(single));
        Workers.Current.ForRows(powers.Rows, powers.Width, (first, end) => RaiseRows(moments, powers, first, end));
        return powers;
    }

    [MethodImpl(HotLoop)]
    private static void RaiseRows(Block moments, Block powers, int first, int end)
    {
        for (int row = first; row < end; row++)
        {
            powers[row, 0] = 1;
            for (int k = 1; k < powers.Width; k++)
                powers[row, k] = powers[row, k - 1] * moments[row, 0];
        }
    }
}

/// <summary>
/// The opening pass for one moment: Σ K g^k for the first powers. Where λg is small, as it is near the estimate in a
/// large sample, those sums give the maximum to twelve digits, and no second pass over the pairs is needed.
/// </summary>
internal sealed unsafe class PowerSums<T>
    where T : unmanaged, IVector<T>
{
    private const int NewtonSteps = 3;

    // How large the terms left out may be, relative to the leading one.
    private const double DoubleRemainder = 1e-12;
    private const double SingleRemainder = 1e-8;

    // How far the last Newton step may move any λg.
    private const double DoubleStep = 1e-9;
    private const double SingleStep = 1e-5;

    // A row for each site, and for the present sites a vector for each power.
    private readonly Block _ofSites;
    private readonly T* _sums;
    private readonly double[] _slopeSeries;
    private readonly double _largestArgument;

    public PowerSums(Block ofSites, Divergence divergence, Scratch memory)
    {
        _ofSites = ofSites;
        _sums = (T*)memory.Take(Count, sizeof(T));
        _slopeSeries = divergence.Series(Count, bend: false);

        // λg must stay where each term is at most half of the one before, and where ρ needs no continuation.
        double halving = 0.5 / Math.Max(1, Math.Abs(divergence.Gamma));
        double interval = Math.Min(-divergence.Low, divergence.High);
        _largestArgument = Math.Min(halving, interval);
    }

    private static int Count
    {
        [MethodImpl(Inline)]
        get => PowerSums.Count(T.IsSingle);
    }

    public T this[int power] => _sums[power];

    /// <summary>Takes some sites into the lanes. Spare lanes repeat the last.</summary>
    [MethodImpl(HotLoop)]
    public void Load(ReadOnlySpan<int> sites)
    {
        for (int lane = 0; lane < T.Count; lane++)
        {
            int site = sites[Math.Min(lane, sites.Length - 1)];
            for (int k = 0; k < Count; k++)
                Lane<T>.Set(_sums, k * T.Count + lane, _ofSites[site, k]);
        }
    }

    /// <summary>
    /// Maximises the series from <paramref name="lambda"/>. False unless the terms left out are negligible in every
    /// lane.
    /// </summary>
    [MethodImpl(HotLoop)]
    public bool TrySolve(ref T lambda, double largestMoment, out T value)
    {
        value = default;
        T step = default;
        for (int iteration = 0; iteration < NewtonSteps; iteration++)
        {
            // Horner's rule gives the criterion over λ, its slope and its curvature together.
            T level = default;
            T slope = default;
            T curvature = default;
            for (int k = Count - 1; k > 0; k--)
            {
                T term = _sums[k] * T.Of(_slopeSeries[k - 1]);
                curvature = T.MultiplyAdd(curvature, lambda, slope);
                slope = T.MultiplyAdd(slope, lambda, term);
                level = T.MultiplyAdd(level, lambda, term * T.Of(1.0 / k));
            }

            // The value is that at the top of the parabola, where the step lands.
            step = slope / curvature;
            value = level * lambda - T.Of(0.5) * slope * step;
            lambda -= step;
        }

        // The first term left out is at most the last even one times the largest (λg)².
        T argument = T.Abs(lambda) * T.Of(largestMoment);
        double nextCoefficient = 2 * Math.Abs(_slopeSeries[^1]) / Count;
        T remainder = _sums[Count - 2] * argument * argument * T.Of(nextCoefficient);
        for (int k = 2; k < Count - 2; k++)
            remainder *= lambda;

        // A lane keeps its 1 only if it passes all three tests. NaN passes none.
        T one = T.Of(1);
        T zero = default;
        T good = T.IfLess(argument, T.Of(_largestArgument), one, zero);
        T allowedRemainder = _sums[2] * T.Of(T.IsSingle ? SingleRemainder : DoubleRemainder);
        good = T.IfLess(remainder, allowedRemainder, good, zero);
        T lastMove = T.Abs(step) * T.Of(largestMoment);
        good = T.IfLess(lastMove, T.Of(T.IsSingle ? SingleStep : DoubleStep), good, zero);
        return !T.AnyLess(good, one);
    }
}
