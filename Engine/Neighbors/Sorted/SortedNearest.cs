using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>
/// Each row's k nearest rows outside its cluster, as a few stretches of <see cref="SortedRows"/>. They are the rows
/// that an engine would find, but a sum over them costs O(n). The sums are exact until their last rounding, so they
/// depend on no order of addition.
/// </summary>
internal sealed class SortedNearest
{
    // What a row of one column costs in all, and to move alone, in the pair terms by which threads are woken.
    private const double RowCost = 20;
    private const double MoveCost = 5;

    private readonly Workers _workers;

    // The rows of a row's own cluster that its stretches take in, to be taken out again. Without clusters, a flag.
    private readonly Cover? _own;
    private readonly bool[] _coversItself = [];

    // Buffers that no thread is using.
    private readonly Stack<Buffers> _idle = [];

    private SortedNearest(SortedRows rows, CoverSearch search, Workers workers)
    {
        Rows = rows;
        _workers = workers;
        Limits = new double[rows.Count];
        All = search.Find(Limits);
        if (rows.HasClusters)
        {
            _own = search.OwnPart(All);
            return;
        }

        _coversItself = new bool[rows.Count];
        for (int position = 0; position < rows.Count; position++)
        {
            bool isNearer = Limits[All.Leaders[position]] > 0;
            _coversItself[position] = isNearer || Stretches.Contains(All.Drawn[position], position);
        }
    }

    public SortedRows Rows { get; }

    /// <summary>Each row's neighbours, and the rows of its own cluster that lie among them.</summary>
    public Cover All { get; }

    /// <summary>For each leader of <see cref="All"/>: its shared stretches hold the rows nearer than this.</summary>
    public double[] Limits { get; }

    /// <summary>Null if the neighbours fall into too many stretches to keep.</summary>
    public static SortedNearest? Find(SortedRows rows, int neighbors, Workers workers)
    {
        CoverSearch search = new(rows, neighbors, workers);
        return search.IsAffordable() ? new(rows, search, workers) : null;
    }

    /// <summary>Each column's sum over each row's neighbours, in the caller's row order.</summary>
    public double[][] Sums(IReadOnlyList<double[]> columns) => ForEach(columns, Forward);

    /// <summary>Each column's sum over the rows that have a row among their neighbours.</summary>
    public double[][] TransposedSums(IReadOnlyList<double[]> columns) => ForEach(columns, Transposed);

    /// <summary>For values by position, each row's sum over what its stretches hold of its own cluster.</summary>
    public double[] OwnSums(double[] values)
    {
        double[] sums = new double[values.Length];
        if (_own is null)
        {
            for (int position = 0; position < sums.Length; position++)
                sums[position] = _coversItself[position] ? values[position] : 0;
            return sums;
        }

        FixedPoint scale = FixedPoint.For(values);
        Buffers buffers = Rent();
        Encode(values, Rows.Members.Items, scale, buffers.Work);
        _own.Sum(buffers.Work, buffers.Sums);
        for (int position = 0; position < sums.Length; position++)
            sums[position] = scale.Decode(buffers.Sums[position]);
        Return(buffers);
        return sums;
    }

    /// <summary>Lets go of the memory that the sums use. A later sum takes it again.</summary>
    public void ReleaseBuffers()
    {
        lock (_idle)
            _idle.Clear();
    }

    private void Encode(double[] column, int[] order, FixedPoint scale, Tally[] tallies) =>
        _workers.ForRows(order.Length, MoveCost, (first, end) =>
            scale.Encode(column, order.AsSpan(first..end), tallies.AsSpan(first))
        );

    private double[][] ForEach(IReadOnlyList<double[]> columns, Action<Buffers> sum)
    {
        double[][] sums = new double[columns.Count][];
        _workers.For(sums.Length, RowCost * Rows.Count * sums.Length, c => sums[c] = SumColumn(columns[c], sum));
        return sums;
    }

    private double[] SumColumn(double[] column, Action<Buffers> sum)
    {
        int[] order = Rows.Order;
        FixedPoint scale = FixedPoint.For(column);
        Buffers buffers = Rent();
        Encode(column, order, scale, buffers.Values);
        sum(buffers);

        Tally[] tallies = buffers.Sums;
        double[] sums = GC.AllocateUninitializedArray<double>(order.Length);
        _workers.ForRows(order.Length, MoveCost, (first, end) =>
            scale.Decode(tallies.AsSpan(first), order.AsSpan(first..end), sums)
        );
        Return(buffers);
        return sums;
    }

    private void Forward(Buffers buffers)
    {
        (Tally[] values, Tally[] work, Tally[] sums) = buffers;
        values.CopyTo(work, 0);
        All.Sum(work, sums);
        if (_own is null)
        {
            TakeOutItself(values, sums);
            return;
        }

        int[] members = Rows.Members.Items;
        for (int member = 0; member < members.Length; member++)
            work[member] = values[members[member]];

        Tally[] ofOwn = values;
        _own.Sum(work, ofOwn);
        for (int position = 0; position < members.Length; position++)
            sums[position] -= ofOwn[position];
    }

    private void Transposed(Buffers buffers)
    {
        (Tally[] values, Tally[] work, Tally[] sums) = buffers;
        values.CopyTo(work, 0);
        All.SumTransposed(work, sums);
        if (_own is null)
        {
            TakeOutItself(values, sums);
            return;
        }

        int[] members = Rows.Members.Items;
        _own.SumTransposed(values, work);
        for (int member = 0; member < members.Length; member++)
            sums[members[member]] -= work[member];
    }

    private void TakeOutItself(Tally[] values, Tally[] sums)
    {
        for (int position = 0; position < _coversItself.Length; position++)
        {
            if (_coversItself[position])
                sums[position] -= values[position];
        }
    }

    private Buffers Rent()
    {
        lock (_idle)
        {
            if (_idle.Count > 0)
                return _idle.Pop();
        }

        int slots = Rows.Count + 1;
        return new(new Tally[slots], new Tally[slots], new Tally[slots]);
    }

    private void Return(Buffers buffers)
    {
        lock (_idle)
            _idle.Push(buffers);
    }

    private sealed record Buffers(Tally[] Values, Tally[] Work, Tally[] Sums);
}
