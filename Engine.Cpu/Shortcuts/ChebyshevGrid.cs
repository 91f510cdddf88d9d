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
    private const int MostDimensions = 3;
    private const double LeastSitesPerNode = 4;

    /// <summary>The grid for these sites, or null where it would be inaccurate or no faster than the pairs.</summary>
    public static ChebyshevGrid? For(Type lanes, Points sites, Kernel kernel, PairWeight weight)
    {
        bool smoothKernel = !kernel.IsCompact() && kernel != Kernel.Laplace;
        bool smoothWeight = weight is PairWeight.Kernel or PairWeight.Squared;
        if (!smoothKernel || !smoothWeight || sites.Dimensions > MostDimensions || sites.Groups > 1)
            return null;

        Func<double, double> profile = kernel.Profile(weight);
        var axes = new ChebyshevAxis[sites.Dimensions];
        double nodes = 1;
        for (int c = 0; c < axes.Length; c++)
        {
            ChebyshevAxis? axis = ChebyshevAxis.Fit(profile, sites.Coordinates[c]);
            if (axis is null)
                return null;
            nodes *= axis.Order;
            if (nodes > sites.Count / LeastSitesPerNode)
                return null;
            axes[c] = axis;
        }

        Type grid = typeof(ChebyshevGrid<>).MakeGenericType(lanes);
        return (ChebyshevGrid)Activator.CreateInstance(grid, sites, axes)!;
    }

    /// <summary>Adds Σ_{t≠s} K_st values_t for every site s.</summary>
    public abstract void Add(Block values, Block result, Workers workers);
}

/// <summary>
/// The values condense to one moment for each node, the kernel turns the moments into the coefficients of a polynomial,
/// and each site evaluates that. Columns lie across the lanes.
/// </summary>
internal sealed unsafe class ChebyshevGrid<T>(Points sites, ChebyshevAxis[] axes) : ChebyshevGrid
    where T : unmanaged, IVector<T>
{
    private const int LeastPiece = 1024;

    // Each piece has moments of its own, and all of them stay within this memory.
    private const int MostBytes = 128 << 20;

    private readonly int _nodes = axes.Aggregate(1, (product, axis) => product * axis.Order);

    public override void Add(Block values, Block result, Workers workers)
    {
        int pieces = Math.Max(Math.Min(sites.Count / LeastPiece, MostBytes / sizeof(T) / _nodes), 1);
        int Start(int piece) => (int)((long)sites.Count * piece / pieces);
        double cost = (double)sites.Count * _nodes;

        // One spare set of moments gives Interact room even when there is a single piece.
        using Scratch memory = new();
        var moments = (T*)memory.Take((long)(pieces + 1) * _nodes, sizeof(T));
        for (int column = 0; column < values.Width; column += T.Count)
        {
            workers.For(pieces, cost, piece =>
            {
                T* ownMoments = moments + (nint)piece * _nodes;
                Condense(values, Start(piece), Start(piece + 1), column, ownMoments);
            });

            Workers.Current.ForRows(_nodes, pieces, (first, end) => Join(moments, pieces, first, end));
            T* coefficients = Interact(moments, moments + _nodes);

            // A site's sum does not depend on how the sites are shared out here.
            workers.For((sites.Count + LeastPiece - 1) / LeastPiece, cost, piece =>
            {
                int end = Math.Min((piece + 1) * LeastPiece, sites.Count);
                Expand(coefficients, values, result, piece * LeastPiece, end, column);
            });
        }
    }

    // The later pieces join the first in a fixed order.
    [MethodImpl(HotLoop)]
    private void Join(T* moments, int pieces, int firstNode, int endNode)
    {
        for (nint piece = 1; piece < pieces; piece++)
        {
            for (int node = firstNode; node < endNode; node++)
                moments[node] += moments[piece * _nodes + node];
        }
    }

    // Each site adds its value times every product of one polynomial from each axis.
    [MethodImpl(HotLoop)]
    private void Condense(Block values, int first, int end, int column, T* moments)
    {
        int inner = axes[^1].Order;
        int outer = _nodes / inner;
        double* leading = stackalloc double[outer];
        double* last = stackalloc double[inner];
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
        foreach (ChebyshevAxis axis in axes)
        {
            int rest = _nodes / axis.Order;
            for (int slot = 0; slot < _nodes; slot++)
            {
                int onOtherAxes = slot / axis.Order;
                int degree = slot % axis.Order;
                T sum = default;
                for (int k = 0; k < axis.Order; k++)
                {
                    T interaction = T.Of(axis.Interaction[degree * axis.Order + k]);
                    sum = T.MultiplyAdd(interaction, from[k * rest + onOtherAxes], sum);
                }

                to[slot] = sum;
            }

            // The two buffers swap roles.
            T* done = to;
            to = from;
            from = done;
        }

        return from;
    }

    [MethodImpl(HotLoop)]
    private void Expand(T* coefficients, Block values, Block result, int first, int end, int column)
    {
        int inner = axes[^1].Order;
        int outer = _nodes / inner;
        double* leading = stackalloc double[outer];
        double* last = stackalloc double[inner];
        fixed (double* input = values.Data)
        fixed (double* output = result.Data)
        {
            for (int i = first; i < end; i++)
            {
                Basis(i, leading, last);
                T sum = default;
                T* coefficient = coefficients;
                for (int a = 0; a < outer; a++)
                {
                    // Even and odd terms are summed apart, so that neither sum waits for the other.
                    T even = default;
                    T odd = default;
                    for (int b = 0; b < inner; b += 2, coefficient += 2)
                    {
                        even = T.MultiplyAdd(coefficient[0], T.Broadcast(last, b), even);
                        odd = T.MultiplyAdd(coefficient[1], T.Broadcast(last, b + 1), odd);
                    }

                    sum = T.MultiplyAdd(even + odd, T.Broadcast(leading, a), sum);
                }

                // The site leaves itself out, and its own weight is 1.
                nint slot = (nint)i * values.Width + column;
                T others = sum - Unsafe.ReadUnaligned<T>(input + slot);
                Lane<T>.AddFirst(others, output + slot, values.Width - column);
            }
        }
    }

    // The products of the polynomials of all axes but the last, and the polynomials of the last.
    [MethodImpl(HotLoop)]
    private void Basis(int site, double* leading, double* last)
    {
        axes[0].Basis(sites.Coordinates[0][site], leading);
        axes[^1].Basis(sites.Coordinates[^1][site], last);
        if (axes.Length == 2)
            return;

        // The products with the middle axis fill in from the back, so no factor is overwritten before its turn.
        int order = axes[1].Order;
        double* middle = stackalloc double[order];
        axes[1].Basis(sites.Coordinates[1][site], middle);
        for (int a = axes[0].Order - 1; a >= 0; a--)
        {
            double factor = leading[a];
            for (int b = 0; b < order; b++)
                leading[a * order + b] = factor * middle[b];
        }
    }
}
