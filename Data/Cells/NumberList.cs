using System.Runtime.CompilerServices;

namespace GpuEstim.Data.Cells;

/// <summary>A growing list of numbers that hands over its own array at the end, if that is just full.</summary>
internal sealed class NumberList
{
    private const int FirstCapacity = 16;

    private double[] _items = [];

    public int Count { get; private set; }

    public int Capacity => _items.Length;

    public double this[int row]
    {
        set => _items[row] = value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value)
    {
        if (Count == _items.Length)
            EnsureCapacity(Math.Max(Count + 1, FirstCapacity));
        _items[Count] = value;
        Count++;
    }

    public void AddRange(ReadOnlySpan<double> values)
    {
        EnsureCapacity(Count + values.Length);
        values.CopyTo(_items.AsSpan(Count));
        Count += values.Length;
    }

    /// <summary>Grows to that size, or to twice the present one if that is more.</summary>
    public void EnsureCapacity(int capacity)
    {
        if (capacity > _items.Length)
            Resize(Math.Max(capacity, 2 * _items.Length));
    }

    /// <summary>Makes room for just so many numbers, unless it holds more already.</summary>
    public void Resize(int capacity)
    {
        if (capacity == _items.Length || capacity < Count)
            return;

        double[] resized = GC.AllocateUninitializedArray<double>(capacity);
        _items.AsSpan(0, Count).CopyTo(resized);
        _items = resized;
    }

    /// <summary>The numbers. The list is left empty.</summary>
    public double[] Take()
    {
        Resize(Count);
        double[] taken = _items;
        _items = [];
        Count = 0;
        return taken;
    }
}
