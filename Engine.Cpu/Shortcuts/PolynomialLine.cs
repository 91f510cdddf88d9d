using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Running sums for the compact kernels, which are a polynomial on each side of the target. Targets go in blocks
/// less than a bandwidth wide, and each window is built from sums that only grow. Nothing is ever subtracted, so a
/// huge value leaves no trace once it is out of reach.
/// </summary>
internal sealed unsafe class PolynomialLine<T> : Line
    where T : unmanaged, IVector<T>
{
    // Coefficients of the weight in u = target − source, for sources below and above the target.
    private readonly double[] _below,
        _above;

    public PolynomialLine(Kernel kernel, PairWeight weight)
    {
        double[] Side(int sign)
        {
            double[] p = kernel switch
            {
                Kernel.Triangular => [1, -sign],
                Kernel.Epanechnikov => [1, 0, -1],
                _ => [1, 0, -2, 0, 1],
            };
            return weight switch
            {
                PairWeight.Slope => [.. p.Skip(1).Select((c, k) => c * (k + 1))],
                PairWeight.Squared =>
                [
                    .. Enumerable
                        .Range(0, 2 * p.Length - 1)
                        .Select(k => p.Select((c, a) => c * p.ElementAtOrDefault(k - a)).Sum()),
                ],
                _ => p,
            };
        }

        (_below, _above) = (Side(1), Side(-1));
    }

    public override Routes Route => Routes.RunningSums;

    public override double Reach => 1;

    public override void Add(LinePoints sources, LinePoints targets, int columns, bool leaveOut, Workers workers)
    {
        List<int> starts = [0];
        while (starts[^1] < targets.Count)
            starts.Add(Math.Max(starts[^1] + 1, targets.Rank(targets.X[starts[^1]] + 0.99)));
        int panels = (columns + T.Count - 1) / T.Count;
        workers.For((starts.Count - 1) * panels, 60.0 * targets.Count * panels, piece =>
        {
            (int block, int panel) = Math.DivRem(piece, panels);
            Sweep sweep = new(
                sources,
                targets,
                starts[block],
                starts[block + 1] - 1,
                panel * T.Count,
                columns - panel * T.Count,
                leaveOut
            );
            foreach ((int side, double[] polynomial) in (ReadOnlySpan<(int, double[])>)[(1, _below), (-1, _above)])
            {
                if (polynomial.Length <= QuarticMoments<T>.Terms)
                    AddSide<QuarticMoments<T>>(sweep, side, polynomial);
                else
                    AddSide<OcticMoments<T>>(sweep, side, polynomial);
            }
        });
    }

    // Side +1 takes the sources below each target, and side −1 is its mirror image with the coincident sources added.
    [MethodImpl(HotLoop)]
    private static void AddSide<TMoments>(Sweep sweep, int side, double[] coefficients)
        where TMoments : struct, IRunningMoments<T>
    {
        double* polynomial = stackalloc double[OcticMoments<T>.Terms];
        for (int k = 0; k < OcticMoments<T>.Terms; k++)
            polynomial[k] = k < coefficients.Length ? coefficients[k] : 0;
        (LinePoints sources, LinePoints targets) = (sweep.Sources, sweep.Targets);
        (int near, int far) = side > 0 ? (sweep.First, sweep.Last) : (sweep.Last, sweep.First);
        double centre = 0.5 * (targets.X[near] + targets.X[far]);
        int split = sweep.LeaveOut ? near : sources.Rank(targets.X[near]) - (side > 0 ? 0 : 1);

        // Sources inside the block join as the target moves away from the near end.
        TMoments moments = default;
        for (int i = near, j = split; i != far + side; i += side)
        {
            for (
                ;
                (uint)j < (uint)sources.Count && (sweep.LeaveOut ? j != i : sources.X[j] < targets.X[i] == side > 0);
                j += side
            )
                moments.Absorb(T.Of(centre - sources.X[j]), Unsafe.ReadUnaligned<T>(sources.Row(j) + sweep.Column));
            Lane<T>.AddFirst(
                moments.Evaluate(polynomial, targets.X[i] - centre),
                targets.Row(i) + sweep.Column,
                sweep.Columns
            );
        }

        // Sources beyond the near end join as the target comes back.
        moments = default;
        for (int i = far, j = split - side; i != near - side; i -= side)
        {
            for (; (uint)j < (uint)sources.Count && Math.Abs(targets.X[i] - sources.X[j]) < 1; j -= side)
                moments.Absorb(T.Of(centre - sources.X[j]), Unsafe.ReadUnaligned<T>(sources.Row(j) + sweep.Column));
            Lane<T>.AddFirst(
                moments.Evaluate(polynomial, targets.X[i] - centre),
                targets.Row(i) + sweep.Column,
                sweep.Columns
            );
        }
    }

    private readonly record struct Sweep(
        LinePoints Sources,
        LinePoints Targets,
        int First,
        int Last,
        int Column,
        int Columns,
        bool LeaveOut
    );
}
