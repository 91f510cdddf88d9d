using GpuEstim.Engine.Arithmetic;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>Sums the last fields of the sources, several at once so that each weight serves them all.</summary>
internal struct SumReduction<T, TWeight, TColumns> : IReduction<T>
    where T : unmanaged, ILanes<T>
    where TWeight : struct, IPairWeight<T>
    where TColumns : unmanaged, ITuple<T, TColumns>
{
    private TColumns _sums;
    private TWeight _weight;

    public void Begin(in Launch<T> launch, int target) => _weight.Begin(launch, target);

    public void Add(in Launch<T> launch, ArrayView<T> tile, int offset, int source)
    {
        int firstValue = launch.Dimensions + launch.SourceWidth - TColumns.Length;
        TColumns values = default;
        values.Read(new Slots<T>(tile, offset + firstValue, stride: 1), 0);
        T weight = _weight.Of(launch, tile, offset, source);
        _sums.AddScaled(weight, values);
    }

    public void Flush(in Launch<T> launch, int target)
    {
        _sums.Write(new TotalSlots<T>(launch.Totals, launch.Errors, target, launch.Targets), 0);
        _sums = default;
    }
}
