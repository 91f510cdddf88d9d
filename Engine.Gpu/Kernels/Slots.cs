using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Layout;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>Slots that lie <paramref name="stride"/> apart in device memory.</summary>
internal readonly struct Slots<T>(ArrayView<T> view, int first, int stride) : IReader<T>, IWriter<T>
    where T : unmanaged
{
    public T Get(int slot) => view[first + slot * stride];

    public void Put(int slot, T value) => view[first + slot * stride] = value;
}

/// <summary>A target and a source. Its slots are the source's in shared memory: coordinates, and then fields.</summary>
/// <remarks>Every offset from the start of the turn is a constant, so a load needs no arithmetic.</remarks>
internal readonly struct Pair<T>(ArrayView<T> turn, int target, int firstSource, int place = 0) : IReader<T>
    where T : unmanaged
{
    public int Target => target;

    public int Source => firstSource + place;

    public T Get(int slot) => turn[place + slot * PairKernel.BatchRows];

    /// <summary>The pair with a source so many places further on.</summary>
    public Pair<T> Later(int places) => new(turn, target, firstSource, place + places);
}

/// <summary>This thread's sums over one part of its sources. Each is followed by its rounding error.</summary>
internal readonly struct PartSlots<T> : IWriter<T>
    where T : unmanaged, ILanes<T>
{
    // A sum and its error.
    private const int SlotLength = 2 * Points.TileSize;

    private readonly ArrayView<T> _sums;

    // Places lie side by side in shelves of 64, so that a slot's offset is a constant.
    public PartSlots(in Launch<T> launch, int place)
    {
        int shelf = place / Points.TileSize;
        _sums = launch.PartSums.SubView(shelf * launch.SumCount * SlotLength + place % Points.TileSize);
    }

    /// <summary>The room for so many places and sums. It is never zero, since a view cannot be empty.</summary>
    public static int Length(int places, int sums) => checked((places / Points.TileSize + 1) * sums * SlotLength);

    public ref T Sum(int slot) => ref _sums[slot * SlotLength];

    public ref T Error(int slot) => ref _sums[slot * SlotLength + Points.TileSize];

    /// <summary>Adds with compensation, so that single precision needs no doubles.</summary>
    public void Put(int slot, T value)
    {
        T sum = Sum(slot);
        T error = Error(slot);
        Compensated.Add(ref sum, ref error, value);
        Sum(slot) = sum;
        Error(slot) = error;
    }
}
