using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Neighbors;

/// <summary>
/// The order in which a row ranks the others: by squared distance, then by tie key. Every device rounds alike here.
/// </summary>
internal static class NeighborRule<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Stands for a row's distance to itself, and for "no such row".</summary>
    public const double Never = 1e300;

    /// <summary>How far after <paramref name="offset"/> a row stands in the cyclic order of all rows.</summary>
    [MethodImpl(Inline)]
    public static T TieKey(T row, T offset, T rows) => row - offset + T.IfLess(row, offset, rows, T.Of(0));

    /// <summary>1 if (distance, key) comes no later than the limit, else 0.</summary>
    [MethodImpl(Inline)]
    public static T Within(T distance, T key, T limit, T keyLimit)
    {
        T ifTied = T.IfLess(keyLimit, key, T.Of(0), T.Of(1));
        T ifNotNearer = T.IfLess(limit, distance, T.Of(0), ifTied);
        return T.IfLess(distance, limit, T.Of(1), ifNotNearer);
    }
}
