using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>One dimension of a <see cref="ChebyshevGrid"/>: an interval, and the kernel's expansion over it.</summary>
internal sealed record ChebyshevAxis(double Centre, double HalfWidth, int Order, double[] Interaction)
{
    private const int LowestOrder = 8;
    private const int HighestOrder = 96;
    private const int OrderStep = 4;
    private const double NegligibleCoefficient = 2e-15;

    // In bandwidths. It keeps a constant coordinate from a division by zero.
    private const double LeastHalfWidth = 1e-3;

    /// <summary>The shortest expansion that is exact to rounding, or null if the coordinates spread too far.</summary>
    public static ChebyshevAxis? Fit(Func<double, double> profile, double[] coordinates)
    {
        (double low, double high) = Points.Extent(coordinates);
        double halfWidth = Math.Max(0.5 * (high - low), LeastHalfWidth);

        // With so few nodes to a bandwidth, they could all miss the kernel's bump.
        if (!(halfWidth < HighestOrder))
            return null;

        for (int order = LowestOrder; order <= HighestOrder; order += OrderStep)
        {
            // Two rows, since symmetry can make every other coefficient vanish.
            double[] interaction = Chebyshev.Interaction(profile, offset: 0, halfWidth, order);
            double[] lastRows = interaction[^(2 * order)..];
            if (lastRows.All(coefficient => Math.Abs(coefficient) < NegligibleCoefficient))
                return new(0.5 * (low + high), halfWidth, order, interaction);
        }

        return null;
    }

    /// <summary>The polynomials at a coordinate, once the interval is mapped onto [−1, 1].</summary>
    [MethodImpl(Inline)]
    public unsafe void Basis(double coordinate, double* values) =>
        Chebyshev.Basis((coordinate - Centre) / HalfWidth, Order, values);
}
