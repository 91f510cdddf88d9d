using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Running sums for weights of the form c·exp(−rate·|u|) with one c on each side: the Laplace kernel, and at rate
/// zero the indicator of lying below or above.
/// </summary>
internal sealed unsafe class ExponentialLine<T>(Kernel kernel, PairWeight weight) : Line
    where T : unmanaged, IVector<T>
{
    // In pair terms.
    private const double CostPerValue = 10;

    // exp(−70) is below 1e-30.
    private const double DecayReach = 70;

    private readonly double _rate = weight switch
    {
        PairWeight.Below or PairWeight.Above => 0,
        PairWeight.Squared => 2,
        _ => 1,
    };
    private readonly Func<double, double> _profile = kernel.Profile(weight);

    public override Routes Route => Routes.RunningSums;

    public override double Reach => _rate == 0 ? double.PositiveInfinity : DecayReach;

    public override void Add(LinePoints sources, LinePoints targets, int columns, bool leaveOut, Workers workers)
    {
        // A panel is as many columns as one vector holds.
        int panels = (columns + T.Count - 1) / T.Count;
        workers.For(panels, CostPerValue * targets.Count * columns, panel =>
        {
            int column = panel * T.Count;
            AddSide(sources, targets, column, columns - column, leaveOut, side: 1);
            AddSide(sources, targets, column, columns - column, leaveOut, side: -1);
        });
    }

    // Side +1 walks upwards and sums the sources below each target. Side −1 walks down, and takes coincident ones too.
    [MethodImpl(HotLoop)]
    private void AddSide(LinePoints sources, LinePoints targets, int column, int columns, bool leaveOut, int side)
    {
        double factor = Math.Sign(_profile(side));
        if (factor == 0)
            return;

        int firstTarget = side > 0 ? 0 : targets.Count - 1;
        int j = side > 0 ? 0 : sources.Count - 1;
        double anchor = sources.X[j];
        T sum = default;
        for (int i = firstTarget; targets.Has(i); i += side)
        {
            for (; sources.Has(j); j += side)
            {
                bool passed = leaveOut ? j != i : (sources.X[j] < targets.X[i]) == (side > 0);
                if (!passed)
                    break;

                // The sum is held relative to an anchor that moves rarely, so rounding does not pile up at each point.
                if (_rate * Math.Abs(sources.X[j] - anchor) > 1)
                {
                    sum *= T.Of(Decay(sources.X[j] - anchor));
                    anchor = sources.X[j];
                }

                T toAnchor = T.Of(1 / Decay(sources.X[j] - anchor));
                sum = T.MultiplyAdd(toAnchor, Unsafe.ReadUnaligned<T>(sources.Row(j) + column), sum);
            }

            T toTarget = T.Of(factor * Decay(targets.X[i] - anchor));
            Lane<T>.AddFirst(sum * toTarget, targets.Row(i) + column, columns);
        }
    }

    private double Decay(double distance) => Math.Exp(-_rate * Math.Abs(distance));
}
