using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Kernel sums in one dimension, in time linear in the sorted points. Columns lie across the lanes of a vector.
/// </summary>
internal abstract class Line
{
    public abstract Routes Route { get; }

    /// <summary>Sources further away than this are left out; their weight is below 1e-30.</summary>
    public abstract double Reach { get; }

    /// <summary>The generic type that sums a weight, or null if none suits these points.</summary>
    public static Type? MethodFor(Kernel kernel, PairWeight weight, Points points)
    {
        bool indicator = weight is PairWeight.Below or PairWeight.Above;
        if (indicator || kernel == Kernel.Laplace)
            return typeof(ExponentialLine<>);
        if (kernel.IsCompact())
            return typeof(PolynomialLine<>);
        return BoxInteractions.Suit(kernel, points) ? typeof(ChebyshevLine<>) : null;
    }

    /// <summary>
    /// Adds to each target's row the weighted sum of the sources' rows. Rows must be readable a vector past their end.
    /// </summary>
    /// <param name="sources">The points summed over.</param>
    /// <param name="targets">The points that get a sum.</param>
    /// <param name="columns">The width of a row.</param>
    /// <param name="leaveOut">Targets and sources are the same points, and each leaves itself out.</param>
    /// <param name="workers">The threads.</param>
    public abstract void Add(LinePoints sources, LinePoints targets, int columns, bool leaveOut, Workers workers);
}
