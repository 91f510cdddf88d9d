using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Neighbors;

/// <summary>What a pass over all other rows finds about one pivot.</summary>
internal struct PivotCount<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>How many values are at most the pivot.</summary>
    public T Count;

    /// <summary>The largest of those.</summary>
    public T Below;

    /// <summary>The smallest of the rest.</summary>
    public T Above;

    [MethodImpl(Inline)]
    public static PivotCount<T> Empty() => new() { Below = T.Of(-1), Above = T.Of(NeighborRule<T>.Never) };

    [MethodImpl(Inline)]
    public void Add(T value, T pivot)
    {
        Count = T.IfLess(pivot, value, Count, Count + T.Of(1));
        Below = T.IfLess(pivot, value, Below, T.Max(Below, value));
        Above = T.IfLess(pivot, value, T.Min(Above, value), Above);
    }

    /// <summary>Counts the tie keys of the rows at exactly the distance <paramref name="tied"/>.</summary>
    [MethodImpl(Inline)]
    public void AddTied(T distance, T tied, T key, T pivot)
    {
        T keyIfTied = T.IfLess(T.Of(0), T.Abs(distance - tied), T.Of(NeighborRule<T>.Never), key);
        Add(keyIfTied, pivot);
    }
}
