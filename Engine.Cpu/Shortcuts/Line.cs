using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>Points in ascending order, each with a row of numbers.</summary>
internal readonly unsafe struct LinePoints(double* positions, int count, double* rows, int stride)
{
    public readonly double* X = positions;
    public readonly int Count = count;

    [MethodImpl(Inline)]
    public double* Row(int point) => rows + (nint)point * stride;

    /// <summary>How many points lie below <paramref name="position"/>.</summary>
    public int Rank(double position) => Rank(new ReadOnlySpan<double>(X, Count), position);

    [MethodImpl(HotLoop)]
    public static int Rank(ReadOnlySpan<double> ascending, double position)
    {
        int low = 0,
            high = ascending.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = ascending[middle] < position ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}

/// <summary>Kernel sums in one dimension, in time linear in the sorted points. Columns lie across the lanes of a vector.</summary>
internal abstract class Line
{
    public abstract Routes Route { get; }

    /// <summary>Sources further away than this are left out; their weight is below 1e-30.</summary>
    public abstract double Reach { get; }

    /// <summary>The generic type that sums a weight, or null if none suits these points.</summary>
    public static Type? MethodFor(Kernel kernel, PairWeight weight, Points points) =>
        weight is PairWeight.Below or PairWeight.Above || kernel == Kernel.Laplace ? typeof(ExponentialLine<>)
        : kernel.IsCompact() ? typeof(PolynomialLine<>)
        : BoxInteractions.Suit(kernel, points) ? typeof(ChebyshevLine<>)
        : null;

    /// <summary>Adds to each target's row the weighted sum of the sources' rows. Rows must be readable a vector past their end.</summary>
    /// <param name="sources">The points summed over.</param>
    /// <param name="targets">The points that get a sum.</param>
    /// <param name="columns">The width of a row.</param>
    /// <param name="leaveOut">Targets and sources are the same points, and each leaves itself out.</param>
    /// <param name="workers">The threads.</param>
    public abstract void Add(LinePoints sources, LinePoints targets, int columns, bool leaveOut, Workers workers);
}
