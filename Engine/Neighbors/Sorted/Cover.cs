namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>Some stretches of slots for each row, and sums over them that cost two running sums a stretch.</summary>
/// <param name="Leaders">For each row, the first row that has the same shared stretches.</param>
/// <param name="Shared">For each leader, the stretches nearer than its limit; nothing for other rows.</param>
/// <param name="Drawn">For each row, the stretches that it drew among the ties.</param>
internal sealed record Cover(int[] Leaders, IntLists Shared, IntLists Drawn)
{
    public ReadOnlySpan<int> SharedBy(int row) => Shared[Leaders[row]];

    /// <summary>Gives each row the sum over its stretches.</summary>
    /// <param name="slots">The values, and one spare slot. They are overwritten.</param>
    /// <param name="sums">Receives the sums.</param>
    public void Sum(Tally[] slots, Tally[] sums)
    {
        Tally running = default;
        for (int slot = 0; slot < slots.Length; slot++)
        {
            Tally value = slots[slot];
            slots[slot] = running;
            running += value;
        }

        int[] leaders = Leaders;
        IntLists shared = Shared;
        for (int row = 0; row < leaders.Length; row++)
            sums[row] = leaders[row] == row ? Total(slots, shared[row]) : sums[leaders[row]];

        IntLists drawn = Drawn;
        for (int row = 0; row < leaders.Length; row++)
            sums[row] += Total(slots, drawn[row]);
    }

    /// <summary>Gives each slot the sum over the rows whose stretches hold it.</summary>
    /// <param name="values">One for each row. They are overwritten.</param>
    /// <param name="slots">Receives the sums, and has one spare slot.</param>
    public void SumTransposed(Tally[] values, Tally[] slots)
    {
        Array.Clear(slots);
        int[] leaders = Leaders;
        IntLists drawn = Drawn;
        for (int row = 0; row < leaders.Length; row++)
            MarkSteps(slots, drawn[row], values[row]);

        // Going backwards, a leader has gathered the values of all its followers before it is reached.
        IntLists shared = Shared;
        for (int row = leaders.Length - 1; row >= 0; row--)
        {
            if (leaders[row] == row)
                MarkSteps(slots, shared[row], values[row]);
            else
                values[leaders[row]] += values[row];
        }

        Tally running = default;
        for (int slot = 0; slot < slots.Length; slot++)
        {
            running += slots[slot];
            slots[slot] = running;
        }
    }

    [MethodImpl(Inline)]
    private static Tally Total(Tally[] running, ReadOnlySpan<int> edges)
    {
        Tally total = default;
        for (int edge = 0; edge < edges.Length; edge += 2)
            total += running[edges[edge + 1]] - running[edges[edge]];
        return total;
    }

    [MethodImpl(Inline)]
    private static void MarkSteps(Tally[] steps, ReadOnlySpan<int> edges, Tally value)
    {
        for (int edge = 0; edge < edges.Length; edge += 2)
        {
            steps[edges[edge]] += value;
            steps[edges[edge + 1]] -= value;
        }
    }
}
