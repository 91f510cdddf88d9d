using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>Sums the last fields of the sources, several at once so that each weight serves them all.</summary>
internal struct SumReduction<T, TWeight, TColumns> : IReduction<T>
    where T : unmanaged, ILanes<T>
    where TWeight : struct, IPairWeight<T>
    where TColumns : unmanaged, ITuple<T, TColumns>
{
    private TColumns _sums;
    private TWeight _weight;

    public static int Slots => TWeight.Slots + TColumns.Length;

    public static int Sums => TColumns.Length;

    public void Begin(in Launch<T> launch, int target, in PartSlots<T> part) => _weight.Begin(launch, target);

    public readonly bool IsPlain(in Launch<T> launch, int firstSource, int lastSource) => true;

    public void Add(in Launch<T> launch, in Pair<T> pair, bool plain)
    {
        TColumns values = default;
        values.Read(pair, TWeight.Slots);
        _sums.AddScaled(_weight.Of(launch, pair), values);
    }

    public void Flush(in PartSlots<T> part)
    {
        _sums.Write(part, 0);
        _sums = default;
    }
}
