using System.Runtime.CompilerServices;
using GpuEstim.Estimators.Numerics;
using static GpuEstim.Engine.Arithmetic.Jit;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>A weighted graph on levels, from which vertices are eliminated one by one.</summary>
internal sealed class LevelGraph(int vertices)
{
    private const int LargestExactStar = 5;
    private const int None = 0;

    // Each vertex keeps a linked list of its edges. Slot 0 is never used, and ends every list.
    private readonly int[] _firstSlot = new int[vertices];
    private readonly int[] _degrees = new int[vertices];
    private readonly bool[] _isRemoved = new bool[vertices];
    private Slot[] _slots = new Slot[1024];
    private int _slotsUsed = 1;
    private int _freeSlot = None;
    private double[] _cumulative = [];
    private int _draws;

    public int Size => vertices;

    /// <summary>The vertices that take part.</summary>
    public List<int> Members { get; } = [];

    public void Include(int first, int end)
    {
        for (int vertex = first; vertex < end; vertex++)
            Members.Add(vertex);
    }

    /// <summary>Edges with the same ends are counted apart.</summary>
    public int Degree(int vertex) => _degrees[vertex];

    [MethodImpl(Inline)]
    public void Link(int a, int b, double weight)
    {
        Attach(a, b, weight);
        Attach(b, a, weight);
    }

    /// <summary>Takes a vertex out, and leaves its edges in <paramref name="star"/>.</summary>
    [MethodImpl(HotLoop)]
    public void Remove(int vertex, Star star)
    {
        star.Clear();
        _isRemoved[vertex] = true;
        int slot = _firstSlot[vertex];
        while (slot != None)
        {
            Slot edge = _slots[slot];
            if (!_isRemoved[edge.End])
            {
                star.Add(edge.End, edge.Weight);
                _degrees[edge.End]--;
            }

            _slots[slot].Next = _freeSlot;
            _freeSlot = slot;
            slot = edge.Next;
        }
    }

    /// <summary>Adds the edges that stand for an eliminated vertex: w_i w_j / Σw between each two ends.</summary>
    [MethodImpl(HotLoop)]
    public void LinkEnds(Star star, bool exactly)
    {
        if (!exactly && star.Count > LargestExactStar)
        {
            LinkByRandomTree(star);
            return;
        }

        for (int i = 0; i < star.Count; i++)
        {
            double share = star.Weights[i] / star.Total;
            for (int j = i + 1; j < star.Count; j++)
                Link(star.Ends[i], star.Ends[j], share * star.Weights[j]);
        }
    }

    // All pairs would fill the graph in. Instead each end gives the weight of its edges to heavier ends to one of them,
    // drawn by weight. That is right on average, and keeps the ends connected (Gao, Kyng and Spielman's sampling).
    [MethodImpl(HotLoop)]
    private void LinkByRandomTree(Star star)
    {
        star.Sort();
        if (_cumulative.Length < star.Count)
            _cumulative = new double[2 * star.Count];
        double total = 0;
        for (int i = 0; i < star.Count; i++)
        {
            total += star.Weights[i];
            _cumulative[i] = total;
        }

        for (int i = 0; i < star.Count - 1; i++)
        {
            double heavier = total - _cumulative[i];
            double drawn = _cumulative[i] + heavier * Sampling.Uniform(0, _draws++);
            int found = _cumulative.AsSpan(0, star.Count).BinarySearch(drawn);
            int j = Math.Clamp(found < 0 ? ~found : found, i + 1, star.Count - 1);
            Link(star.Ends[i], star.Ends[j], star.Weights[i] * (heavier / total));
        }
    }

    [MethodImpl(Inline)]
    private void Attach(int vertex, int end, double weight)
    {
        int first = _firstSlot[vertex];
        int slot = _freeSlot;
        if (slot != None)
            _freeSlot = _slots[slot].Next;
        else
            slot = NewSlot();
        _slots[slot] = new Slot(end, first, weight);
        _firstSlot[vertex] = slot;
        _degrees[vertex]++;
    }

    private int NewSlot()
    {
        if (_slotsUsed == _slots.Length)
            Array.Resize(ref _slots, 2 * _slots.Length);
        return _slotsUsed++;
    }

    private record struct Slot(int End, int Next, double Weight);
}
