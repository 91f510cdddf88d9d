using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>
/// Σ_cd b_cd b_dc over some groups of rows, where b_cd sums m_i s_j over the rows i of c and the rows j of d in i's
/// stretches. The terms c = d are kept. Written out, it sums m_i s_h · m_l s_j over i, h in c and j, l in d such that
/// i covers j and l covers h. So h sweeps over the positions, and a tree holds m_l s_j at j for as long as l covers h.
/// The cost is O(log n) for each stretch and each row of its group.
/// </summary>
/// <param name="cover">The stretches.</param>
/// <param name="groups">The positions of each group.</param>
/// <param name="groupOf">The group of each position.</param>
/// <param name="included">Whether each group takes part.</param>
/// <param name="slope">s, by position.</param>
internal sealed class MutualSweep(Cover cover, IntLists groups, int[] groupOf, bool[] included, double[] slope)
{
    // Totals are kept for blocks of so many positions, so they do not depend on how the sweep is cut into legs.
    private const int BlockSize = 4096;

    // A leg holds about so many stretches at most. It is worth a thread if it has so many steps for each row.
    private const long MostStretchesPerLeg = 1 << 22;
    private const long LeastStepsPerRow = 4;

    // What a step costs, in the pair terms by which threads are woken.
    private const double StepCost = 100;

    private int Count => groupOf.Length;

    /// <summary>Adds the sum for each pair of some moments, the first in b_cd and the second in b_dc.</summary>
    public void AddTo(double[,] products, double[][] moments, Workers workers)
    {
        CountWork(out long stretches, out long steps);
        if (stretches == 0)
            return;

        int blocks = (Count + BlockSize - 1) / BlockSize;
        long forThreads = Math.Min(workers.Threads / moments.Length, steps / (LeastStepsPerRow * Count));
        int legs = (int)Math.Clamp(Math.Max(forThreads, stretches / MostStretchesPerLeg), 1, blocks);

        double[,,] ofBlock = new double[blocks, moments.Length, moments.Length];
        void RunLeg(int leg)
        {
            int first = (int)((long)leg * blocks / legs) * BlockSize;
            int end = (int)Math.Min((leg + 1L) * blocks / legs * BlockSize, Count);
            IntLists events = Events(first, end);
            workers.For(moments.Length, StepCost * steps / legs, inner =>
                Sweep(first, events, moments, inner, ofBlock, workers)
            );
        }

        workers.For(legs, StepCost * steps, RunLeg);
        for (int block = 0; block < blocks; block++)
        {
            for (int outer = 0; outer < moments.Length; outer++)
            {
                for (int inner = 0; inner < moments.Length; inner++)
                    products[outer, inner] += ofBlock[block, outer, inner];
            }
        }
    }

    private void CountWork(out long stretches, out long steps)
    {
        stretches = 0;
        steps = 0;
        for (int row = 0; row < Count; row++)
        {
            if (!included[groupOf[row]])
                continue;

            long own = (cover.SharedBy(row).Length + cover.Drawn[row].Length) / 2;
            stretches += own;
            steps += own * groups[groupOf[row]].Length;
        }
    }

    private void Sweep(int first, IntLists events, double[][] moments, int inner, double[,,] ofBlock, Workers workers)
    {
        int end = first + events.Count;
        FenwickTree tree = new(Count);
        double[] moment = moments[inner];
        FixedPoint scale = ScaleOfPairs(moment);
        Span<double> totals = stackalloc double[moments.Length];
        for (int position = first; position < end; position++)
        {
            foreach (int change in events[position - first])
            {
                // Encoding is symmetric about zero, so a row that leaves takes out exactly what it put in.
                int row = change < 0 ? ~change : change;
                double factor = change < 0 ? -moment[row] : moment[row];
                foreach (int mate in groups[groupOf[row]])
                    tree.Add(mate, scale.Encode(factor * slope[mate]));
            }

            if (!included[groupOf[position]])
                continue;

            workers.ThrowIfCancelled();
            totals.Clear();
            foreach (int mate in groups[groupOf[position]])
            {
                double returned = scale.Decode(tree.Sum(cover.SharedBy(mate)) + tree.Sum(cover.Drawn[mate]));
                for (int outer = 0; outer < totals.Length; outer++)
                    totals[outer] += moments[outer][mate] * returned;
            }

            for (int outer = 0; outer < totals.Length; outer++)
                ofBlock[position / BlockSize, outer, inner] += totals[outer] * slope[position];
        }
    }

    // For each position of a leg, the rows that begin to cover it, and the complements of those that cease to.
    private IntLists Events(int first, int end)
    {
        int[] starts = new int[end - first + 1];
        VisitEvents(first, end, (time, _) => starts[time]++);
        for (int time = 1; time < starts.Length; time++)
            starts[time] += starts[time - 1];

        // Each list fills from its end, which moves its mark back to its start.
        int[] changes = new int[starts[^1]];
        void Place(int time, int change)
        {
            starts[time]--;
            changes[starts[time]] = change;
        }

        VisitEvents(first, end, Place);
        return new(starts, changes);
    }

    private void VisitEvents(int first, int end, Action<int, int> visit)
    {
        void VisitRow(int row, ReadOnlySpan<int> edges)
        {
            for (int edge = 0; edge < edges.Length && edges[edge] < end; edge += 2)
            {
                if (edges[edge + 1] <= first)
                    continue;
                visit(Math.Max(edges[edge] - first, 0), row);
                if (edges[edge + 1] < end)
                    visit(edges[edge + 1] - first, ~row);
            }
        }

        for (int row = 0; row < Count; row++)
        {
            if (!included[groupOf[row]])
                continue;
            VisitRow(row, cover.SharedBy(row));
            VisitRow(row, cover.Drawn[row]);
        }
    }

    private FixedPoint ScaleOfPairs(double[] moment)
    {
        double total = 0;
        long pairs = 0;
        for (int group = 0; group < groups.Count; group++)
        {
            if (!included[group])
                continue;

            ReadOnlySpan<int> members = groups[group];
            double ofMoment = 0;
            double ofSlope = 0;
            foreach (int row in members)
            {
                ofMoment += Math.Abs(moment[row]);
                ofSlope += Math.Abs(slope[row]);
            }

            total += ofMoment * ofSlope;
            pairs += (long)members.Length * members.Length;
        }

        return new(total, pairs);
    }
}
