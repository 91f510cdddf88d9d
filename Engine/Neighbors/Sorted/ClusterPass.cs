namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>
/// b_cd and b_dc for one cluster c and every d, in a few passes over all rows. The running sums take in the rows of c
/// alone, so they are short enough for doubles. Each thread has a pass of its own.
/// </summary>
/// <param name="rows">The rows.</param>
/// <param name="cover">Their stretches.</param>
/// <param name="moments">m, by position.</param>
/// <param name="slope">s, by position.</param>
internal sealed class ClusterPass(SortedRows rows, Cover cover, double[][] moments, double[] slope) : IDisposable
{
    private readonly double[] _slots = new double[rows.Count + 1];
    private readonly double[] _sums = new double[rows.Count];

    /// <summary>b_cd, by moment and then by d.</summary>
    public double[][] Sent { get; } = Array.ConvertAll(moments, _ => new double[rows.Members.Count]);

    /// <summary>b_dc, likewise.</summary>
    public double[][] Received { get; } = Array.ConvertAll(moments, _ => new double[rows.Members.Count]);

    public void Run(int cluster)
    {
        ReadOnlySpan<int> members = rows.Members[cluster];
        for (int k = 0; k < moments.Length; k++)
            Send(members, moments[k], Sent[k]);

        SumSlopeOf(members);
        for (int k = 0; k < moments.Length; k++)
            Receive(moments[k], Received[k]);
    }

    public void Dispose() { }

    [MethodImpl(Inline)]
    private static void MarkSteps(double[] steps, ReadOnlySpan<int> edges, double value)
    {
        for (int edge = 0; edge < edges.Length; edge += 2)
        {
            steps[edges[edge]] += value;
            steps[edges[edge + 1]] -= value;
        }
    }

    [MethodImpl(Inline)]
    private static double Total(double[] running, ReadOnlySpan<int> edges)
    {
        double total = 0;
        for (int edge = 0; edge < edges.Length; edge += 2)
            total += running[edges[edge + 1]] - running[edges[edge]];
        return total;
    }

    // The sum of m over the members that cover a position changes only at the edges of their stretches.
    private void Send(ReadOnlySpan<int> members, double[] moment, double[] totals)
    {
        double[] steps = _slots;
        Array.Clear(steps);
        foreach (int member in members)
        {
            MarkSteps(steps, cover.SharedBy(member), moment[member]);
            MarkSteps(steps, cover.Drawn[member], moment[member]);
        }

        Array.Clear(totals);
        int[] clusterOf = rows.ClusterOf;
        double covering = 0;
        for (int position = 0; position < clusterOf.Length; position++)
        {
            covering += steps[position];
            totals[clusterOf[position]] += covering * slope[position];
        }
    }

    // Each row's sum of s over the members in its stretches.
    private void SumSlopeOf(ReadOnlySpan<int> members)
    {
        double[] running = _slots;
        double before = 0;
        int filled = 0;
        foreach (int member in members)
        {
            running.AsSpan(filled..(member + 1)).Fill(before);
            filled = member + 1;
            before += slope[member];
        }

        running.AsSpan(filled).Fill(before);

        double[] sums = _sums;
        (int[] leaders, IntLists shared, IntLists drawn) = cover;
        for (int row = 0; row < sums.Length; row++)
            sums[row] = leaders[row] == row ? Total(running, shared[row]) : sums[leaders[row]];
        if (drawn.Items.Length == 0)
            return;

        for (int row = 0; row < sums.Length; row++)
            sums[row] += Total(running, drawn[row]);
    }

    private void Receive(double[] moment, double[] totals)
    {
        Array.Clear(totals);
        int[] clusterOf = rows.ClusterOf;
        double[] sums = _sums;
        for (int position = 0; position < clusterOf.Length; position++)
            totals[clusterOf[position]] += moment[position] * sums[position];
    }
}
