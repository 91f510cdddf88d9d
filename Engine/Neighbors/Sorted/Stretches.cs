using System.Runtime.InteropServices;

namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>
/// A set of positions, held as the rising edges of its stretches: 2, 5, 8, 9 stands for the positions 2, 3, 4 and 8.
/// </summary>
internal static class Stretches
{
    public static ReadOnlySpan<int> Span(this List<int> edges) => CollectionsMarshal.AsSpan(edges);

    /// <summary>Adds the positions from first to before end, which lie past all that the set has.</summary>
    [MethodImpl(Inline)]
    public static void Append(List<int> edges, int first, int end)
    {
        if (first == end)
            return;

        if (edges.Count > 0 && edges[^1] == first)
        {
            edges[^1] = end;
            return;
        }

        edges.Add(first);
        edges.Add(end);
    }

    /// <summary>Adds one position that the set lacks.</summary>
    public static void Insert(List<int> edges, int position)
    {
        Toggle(edges, position);
        Toggle(edges, position + 1);
    }

    public static bool Contains(ReadOnlySpan<int> edges, int position) =>
        IntLists.CountBelow(edges, position + 1) % 2 == 1;

    public static int Size(ReadOnlySpan<int> edges)
    {
        int size = 0;
        for (int edge = 0; edge < edges.Length; edge += 2)
            size += edges[edge + 1] - edges[edge];
        return size;
    }

    /// <summary>How many of some rising positions are in the set.</summary>
    public static int CountAmong(ReadOnlySpan<int> edges, ReadOnlySpan<int> positions)
    {
        int count = 0;
        for (int edge = 0; edge < edges.Length; edge += 2)
            count += IntLists.CountBelow(positions, edges[edge + 1]) - IntLists.CountBelow(positions, edges[edge]);
        return count;
    }

    // Where a new stretch meets an old one, their edges cancel.
    private static void Toggle(List<int> edges, int edge)
    {
        int index = IntLists.CountBelow(edges.Span(), edge);
        if (index < edges.Count && edges[index] == edge)
            edges.RemoveAt(index);
        else
            edges.Insert(index, edge);
    }
}
