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
    private readonly double _rate = weight switch
    {
        PairWeight.Below or PairWeight.Above => 0,
        PairWeight.Squared => 2,
        _ => 1,
    };
    private readonly Func<double, double> _profile = kernel.Profile(weight);

    public override Routes Route => Routes.RunningSums;

    public override double Reach => _rate == 0 ? double.PositiveInfinity : 70;

    public override void Add(LinePoints sources, LinePoints targets, int columns, bool leaveOut, Workers workers) =>
        workers.For((columns + T.Count - 1) / T.Count, 10.0 * targets.Count * columns, panel =>
        {
            AddSide(sources, targets, panel * T.Count, columns - panel * T.Count, leaveOut, 1);
            AddSide(sources, targets, panel * T.Count, columns - panel * T.Count, leaveOut, -1);
        });

    // The sum is held relative to an anchor that moves rarely, so rounding does not pile up from point to point.
    [MethodImpl(HotLoop)]
    private void AddSide(LinePoints sources, LinePoints targets, int column, int columns, bool leaveOut, int side)
    {
        double factor = Math.Sign(_profile(side)),
            anchor = side > 0 ? sources.X[0] : sources.X[sources.Count - 1];
        T sum = default;
        for (
            int i = side > 0 ? 0 : targets.Count - 1, j = side > 0 ? 0 : sources.Count - 1;
            factor != 0 && (uint)i < (uint)targets.Count;
            i += side
        )
        {
            for (
                ;
                (uint)j < (uint)sources.Count && (leaveOut ? j != i : sources.X[j] < targets.X[i] == side > 0);
                j += side
            )
            {
                if (_rate * Math.Abs(sources.X[j] - anchor) > 1)
                    (sum, anchor) = (sum * T.Of(Decay(sources.X[j] - anchor)), sources.X[j]);
                sum = T.MultiplyAdd(
                    T.Of(1 / Decay(sources.X[j] - anchor)),
                    Unsafe.ReadUnaligned<T>(sources.Row(j) + column),
                    sum
                );
            }

            Lane<T>.AddFirst(sum * T.Of(factor * Decay(targets.X[i] - anchor)), targets.Row(i) + column, columns);
        }
    }

    private double Decay(double distance) => Math.Exp(-_rate * Math.Abs(distance));
}
