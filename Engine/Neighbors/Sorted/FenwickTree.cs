namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>Slots that can be changed, and summed over any stretch, in O(log n) each.</summary>
internal sealed class FenwickTree(int slots)
{
    // Node k holds the sum of the slots before k, back to k with its lowest bit cleared.
    private readonly Tally[] _nodes = new Tally[slots + 1];

    [MethodImpl(Inline)]
    public void Add(int slot, Tally value)
    {
        Tally[] nodes = _nodes;
        for (int node = slot + 1; (uint)node < (uint)nodes.Length; node += node & -node)
            nodes[node] += value;
    }

    /// <summary>The sum over some stretches.</summary>
    [MethodImpl(Inline)]
    public Tally Sum(ReadOnlySpan<int> edges)
    {
        Tally[] nodes = _nodes;
        Tally sum = default;
        for (int edge = 0; edge < edges.Length; edge += 2)
        {
            // The two walks stop where they meet, since the rest would cancel.
            int first = edges[edge];
            int end = edges[edge + 1];
            for (; end > first; end &= end - 1)
                sum += nodes[end];
            for (; first > end; first &= first - 1)
                sum -= nodes[first];
        }

        return sum;
    }
}
