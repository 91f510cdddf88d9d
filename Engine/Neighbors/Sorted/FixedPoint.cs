namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>A number in the units of a <see cref="FixedPoint"/>. Its sums and differences are exact.</summary>
internal readonly struct Tally(long whole, long fraction)
{
    public long Whole { get; } = whole;

    public long Fraction { get; } = fraction;

    [MethodImpl(Inline)]
    public static Tally operator +(Tally a, Tally b) => new(a.Whole + b.Whole, a.Fraction + b.Fraction);

    [MethodImpl(Inline)]
    public static Tally operator -(Tally a, Tally b) => new(a.Whole - b.Whole, a.Fraction - b.Fraction);
}

/// <summary>
/// Turns the terms of a running sum into whole numbers. The difference of two running sums then loses nothing, however
/// long they are, and a stretch of zeros gives exactly zero. Each of a million terms is cut at 10⁻³⁰ of their total.
/// </summary>
internal readonly struct FixedPoint
{
    // A long has 63 bits, which leaves room for the rounding of the total.
    private const int Bits = 61;

    // Keeps the unit and its reciprocal within the range of a double.
    private const int LeastExponent = -900;

    private readonly double _unit;
    private readonly double _perUnit;
    private readonly double _part;
    private readonly double _perPart;

    /// <param name="total">The sum of the terms' sizes. If it is not finite, every result is NaN.</param>
    /// <param name="terms">How many there are.</param>
    public FixedPoint(double total, long terms)
    {
        int exponent = Math.Max(Math.ILogB(total), LeastExponent);
        _unit = double.IsFinite(total) ? Math.ScaleB(1, exponent - Bits) : double.NaN;
        _perUnit = 1 / _unit;
        _perPart = Math.ScaleB(1, Bits - (int)long.Log2(terms));
        _part = 1 / _perPart;
    }

    public static FixedPoint For(ReadOnlySpan<double> terms)
    {
        double total = 0;
        foreach (double term in terms)
            total += Math.Abs(term);
        return new(total, terms.Length);
    }

    [MethodImpl(Inline)]
    public Tally Encode(double value)
    {
        double units = value * _perUnit;
        long whole = double.ConvertToIntegerNative<long>(units);
        long fraction = double.ConvertToIntegerNative<long>((units - whole) * _perPart);
        return new(whole, fraction);
    }

    [MethodImpl(Inline)]
    public double Decode(Tally tally) => (tally.Whole + tally.Fraction * _part) * _unit;

    /// <summary>Encodes some rows of a column.</summary>
    public void Encode(double[] column, ReadOnlySpan<int> rows, Span<Tally> tallies)
    {
        // Fetching first, in a loop with nothing else to do, lets many reads from memory be under way at once.
        const int BlockRows = 256;
        Span<double> block = stackalloc double[BlockRows];
        for (int first = 0; first < rows.Length; first += BlockRows)
        {
            int length = Math.Min(BlockRows, rows.Length - first);
            for (int k = 0; k < length; k++)
                block[k] = column[rows[first + k]];
            for (int k = 0; k < length; k++)
                tallies[first + k] = Encode(block[k]);
        }
    }

    /// <summary>Decodes into some rows of a column.</summary>
    public void Decode(ReadOnlySpan<Tally> tallies, ReadOnlySpan<int> rows, double[] column)
    {
        for (int k = 0; k < rows.Length; k++)
            column[rows[k]] = Decode(tallies[k]);
    }
}
