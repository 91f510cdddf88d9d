using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Sums for the smooth kernels by interpolation. The sources of each occupied box shrink to a few Chebyshev moments,
/// boxes act on boxes, and each target evaluates the polynomial of its own box.
/// </summary>
internal sealed unsafe class ChebyshevLine<T>(Kernel kernel, PairWeight weight) : Line
    where T : unmanaged, IVector<T>
{
    private const int LargestPiece = 8192;

    private readonly BoxInteractions _interactions = new(kernel, weight);

    public override Routes Route => Routes.Interpolation;

    public override double Reach => _interactions.Reach;

    private int Order => _interactions.Order;

    public override void Add(LinePoints sources, LinePoints targets, int columns, bool leaveOut, Workers workers)
    {
        (int[] sourceStarts, double[] sourceBoxes) = Pieces(sources);
        (int[] targetStarts, double[] targetBoxes) = leaveOut ? (sourceStarts, sourceBoxes) : Pieces(targets);
        using Scratch memory = new();
        var moments = (T*)memory.Take((long)sourceBoxes.Length * Order, sizeof(T));
        T own = T.Of(leaveOut ? -_interactions.OwnWeight : 0);
        for (int column = 0; column < columns; column += T.Count)
        {
            workers.For(sourceBoxes.Length, 20.0 * sources.Count, piece =>
                Condense(
                    sources,
                    sourceStarts[piece],
                    sourceStarts[piece + 1],
                    sourceBoxes[piece],
                    column,
                    moments + (nint)piece * Order
                )
            );
            workers.For(targetBoxes.Length, 20.0 * targets.Count, piece =>
            {
                T* local = stackalloc T[Order];
                Gather(moments, sourceBoxes, targetBoxes[piece], local);
                Expand(
                    local,
                    targets,
                    targetStarts[piece],
                    targetStarts[piece + 1],
                    targetBoxes[piece],
                    column,
                    columns - column,
                    leaveOut ? sources : null,
                    own
                );
            });
        }
    }

    // A crowded box is cut into pieces, to share among threads.
    private static (int[] Starts, double[] Boxes) Pieces(LinePoints points)
    {
        List<int> starts = [0];
        List<double> boxes = [];
        while (starts[^1] < points.Count)
        {
            boxes.Add(Math.Floor(points.X[starts[^1]]));
            starts.Add(Math.Min(points.Rank(boxes[^1] + 1), starts[^1] + LargestPiece));
        }

        return ([.. starts], [.. boxes]);
    }

    [MethodImpl(HotLoop)]
    private void Condense(LinePoints sources, int first, int end, double box, int column, T* moments)
    {
        new Span<T>(moments, Order).Clear();
        for (int j = first; j < end; j++)
        {
            // The recurrence is linear, so it can carry the row's values along.
            T t = T.Of(2 * (sources.X[j] - box) - 1),
                twice = t + t;
            T even = Unsafe.ReadUnaligned<T>(sources.Row(j) + column),
                odd = t * even;
            for (int k = 0; k < Order; k += 2)
            {
                moments[k] += even;
                moments[k + 1] += odd;
                even = T.MultiplyAdd(twice, odd, T.Of(0) - even);
                odd = T.MultiplyAdd(twice, even, T.Of(0) - odd);
            }
        }
    }

    [MethodImpl(HotLoop)]
    private void Gather(T* moments, double[] sourceBoxes, double box, T* local)
    {
        new Span<T>(local, Order).Clear();
        for (
            int piece = LinePoints.Rank(sourceBoxes, box - Reach);
            piece < sourceBoxes.Length && sourceBoxes[piece] <= box + Reach;
            piece++
        )
        {
            fixed (double* interaction = _interactions.At((int)(box - sourceBoxes[piece])))
            {
                for (int k = 0; k < Order; k++)
                {
                    T moment = moments[(nint)piece * Order + k];
                    for (int l = 0; l < Order; l++)
                        local[l] = T.MultiplyAdd(T.Broadcast(interaction, l * Order + k), moment, local[l]);
                }
            }
        }
    }

    // Clenshaw's recurrence.
    [MethodImpl(HotLoop)]
    private void Expand(
        T* local,
        LinePoints targets,
        int first,
        int end,
        double box,
        int column,
        int columns,
        LinePoints? leftOut,
        T ownWeight
    )
    {
        LinePoints own = leftOut.GetValueOrDefault();
        for (int i = first; i < end; i++)
        {
            T t = T.Of(2 * (targets.X[i] - box) - 1),
                twice = t + t,
                current = local[Order - 1],
                later = default;
            for (int k = Order - 2; k > 0; k -= 2)
            {
                later = T.MultiplyAdd(twice, current, local[k] - later);
                current = T.MultiplyAdd(twice, later, local[k - 1] - current);
            }

            T sum = T.MultiplyAdd(t, current, local[0] - later);
            if (own.Count > 0)
                sum = T.MultiplyAdd(ownWeight, Unsafe.ReadUnaligned<T>(own.Row(i) + column), sum);
            Lane<T>.AddFirst(sum, targets.Row(i) + column, columns);
        }
    }
}
