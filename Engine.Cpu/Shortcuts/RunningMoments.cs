using GpuEstim.Engine.Cpu.Vectors;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>Σ y^a·value for the first powers a, from which Σ p(shift + y)·value follows for any shift.</summary>
internal unsafe interface IRunningMoments<T>
    where T : unmanaged, IVector<T>
{
    void Absorb(T offset, T value);

    T Evaluate(double* polynomial, double shift);
}

/// <summary>Up to degree four, in registers.</summary>
internal unsafe struct QuarticMoments<T> : IRunningMoments<T>
    where T : unmanaged, IVector<T>
{
    public const int Terms = 5;

    private T _zeroth,
        _first,
        _second,
        _third,
        _fourth;

    [MethodImpl(Inline)]
    public void Absorb(T offset, T value)
    {
        T square = offset * offset,
            once = value * offset,
            twice = value * square;
        (_zeroth, _first, _second) = (_zeroth + value, _first + once, _second + twice);
        (_third, _fourth) = (T.MultiplyAdd(once, square, _third), T.MultiplyAdd(twice, square, _fourth));
    }

    [MethodImpl(Inline)]
    public readonly T Evaluate(double* polynomial, double shift)
    {
        // Repeated synthetic division turns p(shift + y) into a polynomial in y.
        double top = shift * polynomial[4],
            third = polynomial[3] + top,
            second = polynomial[2] + shift * third,
            first = polynomial[1] + shift * second,
            zeroth = polynomial[0] + shift * first;
        first += shift * (second += shift * (third += top));
        second += shift * (third += top);
        T high = T.MultiplyAdd(T.Of(third + top), _third, T.Of(polynomial[4]) * _fourth);
        return T.MultiplyAdd(
            T.Of(zeroth),
            _zeroth,
            T.MultiplyAdd(T.Of(first), _first, T.MultiplyAdd(T.Of(second), _second, high))
        );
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

    private QuarticMoments<T> _low,
        _high;

    [MethodImpl(Inline)]
    public void Absorb(T offset, T value)
    {
        _low.Absorb(offset, value);
        _high.Absorb(offset, value * (offset * offset) * (offset * offset));
    }

    public readonly T Evaluate(double* polynomial, double shift)
    {
        Span<double> shifted = stackalloc double[Terms];
        new Span<double>(polynomial, Terms).CopyTo(shifted);
        T sum = default;
        for (int a = 0; a < Terms; a++)
        {
            for (int k = Terms - 2; k >= a; k--)
                shifted[k] += shift * shifted[k + 1];
            sum = T.MultiplyAdd(T.Of(shifted[a]), a < 4 ? _low.Power(a) : _high.Power(a - 4), sum);
        }

        return sum;
    }
}
