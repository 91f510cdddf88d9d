using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Sums of a smooth kernel in two or three dimensions, by one tensor Chebyshev expansion over the box that holds
/// all the sites. Its error is a rounding of the sum of all |values|; <see cref="SiteGridSums"/> guards the rest.
/// </summary>
internal abstract class ChebyshevGrid
{
    private const int HighestOrder = 96,
        OrderStep = 8;
    private const double Tail = 2e-15;

    /// <summary>The grid for these sites, or null where it would be inaccurate or no faster than the pairs.</summary>
    public static ChebyshevGrid? For(Type lanes, Points sites, Kernel kernel, PairWeight weight)
    {
        if (
            sites.Dimensions > 3
            || sites.Groups > 1
            || kernel.IsCompact()
            || kernel == Kernel.Laplace
            || weight is not (PairWeight.Kernel or PairWeight.Squared)
        )
            return null;
        Func<double, double> profile = kernel.Profile(weight);
        var axes = new Axis[sites.Dimensions];
        double nodes = 1;
        for (int c = 0; c < axes.Length; c++)
        {
            if (FitAxis(profile, sites.Coordinates[c]) is not { } axis || (nodes *= axis.Order) > sites.Count / 4.0)
                return null;
            axes[c] = axis;
        }

        return (ChebyshevGrid)Activator.CreateInstance(typeof(ChebyshevGrid<>).MakeGenericType(lanes), sites, axes)!;
    }

    /// <summary>Adds Σ_{t≠s} K_st values_t for every site s.</summary>
    public abstract void Add(Block values, Block result, Workers workers);

    private static Axis? FitAxis(Func<double, double> profile, double[] coordinates)
    {
        (double low, double high) = Points.Extent(coordinates);
        double halfWidth = Math.Max(0.5 * (high - low), 1e-3);
        for (int order = OrderStep; order <= HighestOrder && halfWidth < HighestOrder; order += OrderStep / 2)
        {
            double[] interaction = Chebyshev.Interaction(profile, 0, halfWidth, order);
            if (interaction[^(2 * order)..].All(coefficient => Math.Abs(coefficient) < Tail))
                return new(0.5 * (low + high), halfWidth, order, interaction);
        }

        return null;
    }

    internal sealed record Axis(double Centre, double HalfWidth, int Order, double[] Interaction);
}

internal sealed unsafe class ChebyshevGrid<T>(Points sites, ChebyshevGrid.Axis[] axes) : ChebyshevGrid
    where T : unmanaged, IVector<T>
{
    private const int MostPieces = 32,
        LeastPiece = 1024;

    private readonly int _nodes = axes.Aggregate(1, (product, axis) => product * axis.Order);

    public override void Add(Block values, Block result, Workers workers)
    {
        int pieces = Math.Clamp(sites.Count / LeastPiece, 1, MostPieces);
        int Start(int piece) => (int)((long)sites.Count * piece / pieces);
        using Scratch memory = new();
        var moments = (T*)memory.Take((long)(pieces + 1) * _nodes, sizeof(T));
        for (int column = 0; column < values.Width; column += T.Count)
        {
            workers.For(pieces, (double)sites.Count * _nodes, piece =>
                Condense(values, Start(piece), Start(piece + 1), column, moments + (nint)piece * _nodes)
            );
            for (nint slot = _nodes; slot < (nint)pieces * _nodes; slot++)
                moments[slot % _nodes] += moments[slot];
            T* local = Interact(moments, moments + _nodes);
            workers.For(pieces, (double)sites.Count * _nodes, piece =>
                Expand(local, values, result, Start(piece), Start(piece + 1), column)
            );
        }
    }

    [MethodImpl(HotLoop)]
    private void Condense(Block values, int first, int end, int column, T* moments)
    {
        int inner = axes[^1].Order,
            outer = _nodes / inner;
        double* leading = stackalloc double[outer],
            last = stackalloc double[inner];
        new Span<T>(moments, _nodes).Clear();
        for (int j = first; j < end; j++)
        {
            Basis(j, leading, last);
            T value = Unsafe.ReadUnaligned<T>(ref Unsafe.As<double, byte>(ref values[j, column]));
            T* moment = moments;
            for (int a = 0; a < outer; a++)
            {
                T scaled = value * T.Broadcast(leading, a);
                for (int b = 0; b < inner; b += 2, moment += 2)
                {
                    moment[0] = T.MultiplyAdd(scaled, T.Broadcast(last, b), moment[0]);
                    moment[1] = T.MultiplyAdd(scaled, T.Broadcast(last, b + 1), moment[1]);
                }
            }
        }
    }

    // The kernel is a product, so each axis acts in turn. Each step moves the leading axis to the back.
    [MethodImpl(HotLoop)]
    private T* Interact(T* from, T* to)
    {
        foreach (Axis axis in axes)
        {
            int rest = _nodes / axis.Order;
            for (int slot = 0; slot < _nodes; slot++)
            {
                T sum = default;
                for (int k = 0; k < axis.Order; k++)
                    sum = T.MultiplyAdd(
                        T.Of(axis.Interaction[slot % axis.Order * axis.Order + k]),
                        from[k * rest + slot / axis.Order],
                        sum
                    );
                to[slot] = sum;
            }

            T* done = to;
            to = from;
            from = done;
        }

        return from;
    }

    [MethodImpl(HotLoop)]
    private void Expand(T* local, Block values, Block result, int first, int end, int column)
    {
        int inner = axes[^1].Order,
            outer = _nodes / inner;
        double* leading = stackalloc double[outer],
            last = stackalloc double[inner];
        fixed (
            double* input = values.Data,
                output = result.Data
        )
        {
            for (int i = first; i < end; i++)
            {
                Basis(i, leading, last);
                T sum = default;
                T* coefficient = local;
                for (int a = 0; a < outer; a++)
                {
                    T even = default,
                        odd = default;
                    for (int b = 0; b < inner; b += 2, coefficient += 2)
                    {
                        even = T.MultiplyAdd(coefficient[0], T.Broadcast(last, b), even);
                        odd = T.MultiplyAdd(coefficient[1], T.Broadcast(last, b + 1), odd);
                    }

                    sum = T.MultiplyAdd(even + odd, T.Broadcast(leading, a), sum);
                }

                nint slot = (nint)i * values.Width + column;
                Lane<T>.AddFirst(sum - Unsafe.ReadUnaligned<T>(input + slot), output + slot, values.Width - column);
            }
        }
    }

    // The products of the polynomials of all axes but the last, and the polynomials of the last.
    [MethodImpl(HotLoop)]
    private void Basis(int site, double* leading, double* last)
    {
        double* own = stackalloc double[axes[^2].Order];
        leading[0] = 1;
        for (int c = 0, count = 1; c < axes.Length; count *= axes[c++].Order)
        {
            double t = (sites.Coordinates[c][site] - axes[c].Centre) / axes[c].HalfWidth;
            Chebyshev.Basis(
                t,
                axes[c].Order,
                c == axes.Length - 1 ? last
                    : c == 0 ? leading
                    : own
            );
            for (int slot = count * axes[c].Order - 1; c > 0 && c < axes.Length - 1 && slot >= 0; slot--)
                leading[slot] = leading[slot / axes[c].Order] * own[slot % axes[c].Order];
        }
    }
}
