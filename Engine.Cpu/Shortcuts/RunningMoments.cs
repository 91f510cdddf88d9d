using GpuEstim.Engine.Cpu.Vectors;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>Σ y^a·value for the first powers a, from which Σ p(shift + y)·value follows for any shift.</summary>
internal unsafe interface IRunningMoments<T>
    where T : unmanaged, IVector<T>
{
    /// <summary>Takes in a value at y = <paramref name="offset"/>.</summary>
    void Absorb(T offset, T value);

    /// <summary>Σ p(shift + y)·value over all that were taken in.</summary>
    T Evaluate(double* polynomial, double shift);
}

/// <summary>Up to degree four, in registers.</summary>
internal unsafe struct QuarticMoments<T> : IRunningMoments<T>
    where T : unmanaged, IVector<T>
{
    public const int Terms = 5;

    private T _zeroth;
    private T _first;
    private T _second;
    private T _third;
    private T _fourth;

    [MethodImpl(Inline)]
    public void Absorb(T offset, T value)
    {
        T square = offset * offset;
        T timesOffset = value * offset;
        T timesSquare = value * square;
        _zeroth += value;
        _first += timesOffset;
        _second += timesSquare;
        _third = T.MultiplyAdd(timesOffset, square, _third);
        _fourth = T.MultiplyAdd(timesSquare, square, _fourth);
    }

    [MethodImpl(Inline)]
    public readonly T Evaluate(double* polynomial, double shift)
    {
        // Repeated synthetic division turns p(shift + y) into a polynomial in y. Each round settles one coefficient.
        double top = shift * polynomial[4];
        double third = polynomial[3] + top;
        double second = polynomial[2] + shift * third;
        double first = polynomial[1] + shift * second;
        double zeroth = polynomial[0] + shift * first;

        third += top;
        second += shift * third;
        first += shift * second;

        third += top;
        second += shift * third;

        third += top;

        T sum = T.Of(polynomial[4]) * _fourth;
        sum = T.MultiplyAdd(T.Of(third), _third, sum);
        sum = T.MultiplyAdd(T.Of(second), _second, sum);
        sum = T.MultiplyAdd(T.Of(first), _first, sum);
        return T.MultiplyAdd(T.Of(zeroth), _zeroth, sum);
    }

    public readonly T Power(int exponent) =>
        exponent switch
        {
            0 => _zeroth,
            1 => _first,
            2 => _second,
            3 => _third,
            _ => _fourth,
        };
}

/// <summary>Up to degree eight, which only the squared biweight needs.</summary>
internal unsafe struct OcticMoments<T> : IRunningMoments<T>
    where T : unmanaged, IVector<T>
{
    public const int Terms = 9;

    // The powers from 0 to 4, and from 4 to 8.
    private QuarticMoments<T> _low;
    private QuarticMoments<T> _high;

    [MethodImpl(Inline)]
    public void Absorb(T offset, T value)
    {
        T square = offset * offset;
        _low.Absorb(offset, value);
        _high.Absorb(offset, value * square * square);
    }

    public readonly T Evaluate(double* polynomial, double shift)
    {
        Span<double> shifted = stackalloc double[Terms];
        new Span<double>(polynomial, Terms).CopyTo(shifted);
        T sum = default;
        for (int a = 0; a < Terms; a++)
        {
            // One round of synthetic division settles the coefficient of y^a.
            for (int k = Terms - 2; k >= a; k--)
                shifted[k] += shift * shifted[k + 1];
            T moment = a < 4 ? _low.Power(a) : _high.Power(a - 4);
            sum = T.MultiplyAdd(T.Of(shifted[a]), moment, sum);
        }

        return sum;
    }
}
