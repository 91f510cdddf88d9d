using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Running sums for the compact kernels, which are a polynomial on each side of the target. Targets go in blocks
/// less than a bandwidth wide, and each window is built from sums that only grow. Nothing is ever subtracted, so a
/// huge value leaves no trace once it is out of reach.
/// </summary>
internal sealed unsafe class PolynomialLine<T>(Kernel kernel, PairWeight weight) : Line
    where T : unmanaged, IVector<T>
{
    // In bandwidths: every point inside a block is within reach of every other.
    private const double BlockWidth = 0.99;

    // In pair terms, for one panel of columns.
    private const double CostPerTarget = 60;

    // The weight of a source below the target, and of one above it.
    private readonly double[] _below = CompactPolynomials.Of(kernel, weight, sign: 1);
    private readonly double[] _above = CompactPolynomials.Of(kernel, weight, sign: -1);

    public override Routes Route => Routes.RunningSums;

    public override double Reach => 1;

    public override void Add(LinePoints sources, LinePoints targets, int columns, bool leaveOut, Workers workers)
    {
        List<int> starts = [0];
        while (starts[^1] < targets.Count)
        {
            int first = starts[^1];
            int end = targets.Rank(targets.X[first] + BlockWidth);
            starts.Add(Math.Max(first + 1, end));
        }

        // A panel is as many columns as one vector holds.
        int blocks = starts.Count - 1;
        int panels = (columns + T.Count - 1) / T.Count;
        workers.For(blocks * panels, CostPerTarget * targets.Count * panels, piece =>
        {
            int block = piece / panels;
            int column = piece % panels * T.Count;
            int last = starts[block + 1] - 1;
            Sweep sweep = new(sources, targets, starts[block], last, column, columns - column, leaveOut);
            if (_below.Length <= QuarticMoments<T>.Terms)
            {
                AddSide<QuarticMoments<T>>(sweep, side: 1, _below);
                AddSide<QuarticMoments<T>>(sweep, side: -1, _above);
            }
            else
            {
                AddSide<OcticMoments<T>>(sweep, side: 1, _below);
                AddSide<OcticMoments<T>>(sweep, side: -1, _above);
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

        // The near end of the block faces the side's sources, and splits them into those inside and those beyond.
        LinePoints sources = sweep.Sources;
        LinePoints targets = sweep.Targets;
        int near = side > 0 ? sweep.First : sweep.Last;
        int far = side > 0 ? sweep.Last : sweep.First;
        double centre = 0.5 * (targets.X[near] + targets.X[far]);
        int firstInside = near;
        if (!sweep.LeaveOut)
        {
            int sourcesBelow = sources.Rank(targets.X[near]);
            firstInside = side > 0 ? sourcesBelow : sourcesBelow - 1;
        }

        // Sources inside the block join as the target moves away from the near end.
        TMoments moments = default;
        int j = firstInside;
        for (int i = near; i != far + side; i += side)
        {
            for (; sources.Has(j); j += side)
            {
                bool passed = sweep.LeaveOut ? j != i : (sources.X[j] < targets.X[i]) == (side > 0);
                if (!passed)
                    break;
                moments.Absorb(T.Of(centre - sources.X[j]), Unsafe.ReadUnaligned<T>(sources.Row(j) + sweep.Column));
            }

            // Where the sources are a short stretch, most targets have none on a side.
            if (j == firstInside)
                continue;
            T sum = moments.Evaluate(polynomial, targets.X[i] - centre);
            Lane<T>.AddFirst(sum, targets.Row(i) + sweep.Column, sweep.Columns);
        }

        // Sources beyond the near end join as the target comes back.
        moments = default;
        j = firstInside - side;
        for (int i = far; i != near - side; i -= side)
        {
            for (; sources.Has(j) && Math.Abs(targets.X[i] - sources.X[j]) < 1; j -= side)
                moments.Absorb(T.Of(centre - sources.X[j]), Unsafe.ReadUnaligned<T>(sources.Row(j) + sweep.Column));

            if (j == firstInside - side)
                continue;
            T sum = moments.Evaluate(polynomial, targets.X[i] - centre);
            Lane<T>.AddFirst(sum, targets.Row(i) + sweep.Column, sweep.Columns);
        }
    }

    /// <summary>One block of targets, and one panel of the columns that remain.</summary>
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
