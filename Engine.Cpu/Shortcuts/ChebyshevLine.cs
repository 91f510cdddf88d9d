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
    // In pair terms.
    private const double CostPerPoint = 20;

    private readonly BoxInteractions _interactions = new(kernel, weight);

    public override Routes Route => Routes.Interpolation;

    public override double Reach => _interactions.Reach;

    private int Order => _interactions.Order;

    public override void Add(LinePoints sources, LinePoints targets, int columns, bool leaveOut, Workers workers)
    {
        BoxPieces sourcePieces = new(sources);
        BoxPieces targetPieces = leaveOut ? sourcePieces : new(targets);
        using Scratch memory = new();
        var moments = (T*)memory.Take((long)sourcePieces.Count * Order, sizeof(T));

        // To leave itself out, a target takes its own value back out of its sum.
        LinePoints leftOut = leaveOut ? sources : default;
        T ownWeight = T.Of(leaveOut ? -_interactions.OwnWeight : 0);
        for (int column = 0; column < columns; column += T.Count)
        {
            workers.For(sourcePieces.Count, CostPerPoint * sources.Count, piece =>
                Condense(sources, sourcePieces, piece, column, moments + (nint)piece * Order)
            );
            workers.For(targetPieces.Count, CostPerPoint * targets.Count, piece =>
            {
                T* coefficients = stackalloc T[Order];
                Gather(moments, sourcePieces.Boxes, targetPieces.Boxes[piece], coefficients);
                Expand(coefficients, targets, targetPieces, piece, column, columns - column, leftOut, ownWeight);
            });
        }
    }

    // Σ T_k(t)·value over a piece's sources, with its box mapped onto [−1, 1].
    [MethodImpl(HotLoop)]
    private void Condense(LinePoints sources, BoxPieces pieces, int piece, int column, T* moments)
    {
        new Span<T>(moments, Order).Clear();
        double box = pieces.Boxes[piece];
        int end = pieces.Starts[piece + 1];
        for (int j = pieces.Starts[piece]; j < end; j++)
        {
            // The recurrence is linear, so it can carry the row's values along.
            T t = T.Of(2 * (sources.X[j] - box) - 1);
            T twice = t + t;
            T even = Unsafe.ReadUnaligned<T>(sources.Row(j) + column);
            T odd = t * even;
            for (int k = 0; k < Order; k += 2)
            {
                moments[k] += even;
                moments[k + 1] += odd;
                even = T.MultiplyAdd(twice, odd, T.Of(0) - even);
                odd = T.MultiplyAdd(twice, even, T.Of(0) - odd);
            }
        }
    }

    // The moments of every piece within reach add to the coefficients of one box of targets.
    [MethodImpl(HotLoop)]
    private void Gather(T* moments, double[] sourceBoxes, double box, T* coefficients)
    {
        new Span<T>(coefficients, Order).Clear();
        int first = LinePoints.Rank(sourceBoxes, box - Reach);
        for (int piece = first; piece < sourceBoxes.Length && sourceBoxes[piece] <= box + Reach; piece++)
        {
            int offset = (int)(box - sourceBoxes[piece]);
            fixed (double* interaction = _interactions.At(offset))
            {
                for (int k = 0; k < Order; k++)
                {
                    T moment = moments[(nint)piece * Order + k];
                    for (int l = 0; l < Order; l++)
                    {
                        T effect = T.Broadcast(interaction, l * Order + k);
                        coefficients[l] = T.MultiplyAdd(effect, moment, coefficients[l]);
                    }
                }
            }
        }
    }

    [MethodImpl(HotLoop)]
    private void Expand(
        T* coefficients,
        LinePoints targets,
        BoxPieces pieces,
        int piece,
        int column,
        int columns,
        LinePoints leftOut,
        T ownWeight
    )
    {
        double box = pieces.Boxes[piece];
        int end = pieces.Starts[piece + 1];
        for (int i = pieces.Starts[piece]; i < end; i++)
        {
            // Clenshaw's recurrence, two steps at a time so that its two terms need not swap.
            T t = T.Of(2 * (targets.X[i] - box) - 1);
            T twice = t + t;
            T current = coefficients[Order - 1];
            T later = default;
            for (int k = Order - 2; k > 0; k -= 2)
            {
                later = T.MultiplyAdd(twice, current, coefficients[k] - later);
                current = T.MultiplyAdd(twice, later, coefficients[k - 1] - current);
            }

            T sum = T.MultiplyAdd(t, current, coefficients[0] - later);
            if (leftOut.Count > 0)
                sum = T.MultiplyAdd(ownWeight, Unsafe.ReadUnaligned<T>(leftOut.Row(i) + column), sum);
            Lane<T>.AddFirst(sum, targets.Row(i) + column, columns);
        }
    }
}
