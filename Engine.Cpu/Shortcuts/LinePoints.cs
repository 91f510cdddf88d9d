namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>Points in ascending order, each with a row of numbers.</summary>
internal readonly unsafe struct LinePoints(double* positions, int count, double* rows, int stride)
{
    public readonly double* X = positions;
    public readonly int Count = count;

    [MethodImpl(Inline)]
    public double* Row(int point) => rows + (nint)point * stride;

    public LinePoints Slice(int first, int end) => new(X + first, end - first, Row(first), stride);

    /// <summary>Whether 0 ≤ point &lt; Count. As unsigned numbers, that is one comparison.</summary>
    [MethodImpl(Inline)]
    public bool Has(int point) => (uint)point < (uint)Count;

    /// <summary>How many points lie below <paramref name="position"/>.</summary>
    public int Rank(double position) => Rank(new ReadOnlySpan<double>(X, Count), position);

    [MethodImpl(HotLoop)]
    public static int Rank(ReadOnlySpan<double> ascending, double position)
    {
        // Bisection. Unlike BinarySearch, it finds the first of several equal points.
        int low = 0;
        int high = ascending.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            if (ascending[middle] < position)
                low = middle + 1;
            else
                high = middle;
        }

        return low;
    }
}
