using System.Runtime.CompilerServices;
using static GpuEstim.Engine.Arithmetic.Jit;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>The edges that meet in one vertex, with those that have the same far end merged.</summary>
internal sealed class Star(int vertices)
{
    private readonly int[] _ends = new int[vertices];
    private readonly double[] _weights = new double[vertices];

    // Where each vertex stands in the star, if it does. Stale places are told by the vertex that they hold.
    private readonly int[] _places = new int[vertices];

    public int Count { get; private set; }

    public double Total { get; private set; }

    public ReadOnlySpan<int> Ends => _ends.AsSpan(0, Count);

    public ReadOnlySpan<double> Weights => _weights.AsSpan(0, Count);

    public void Clear()
    {
        Count = 0;
        Total = 0;
    }

    [MethodImpl(Inline)]
    public void Add(int end, double weight)
    {
        if (!(weight > 0))
            return;
        Total += weight;
        int place = _places[end];
        if (place < Count && _ends[place] == end)
        {
            _weights[place] += weight;
            return;
        }

        _places[end] = Count;
        _ends[Count] = end;
        _weights[Count] = weight;
        Count++;
    }

    /// <summary>Lightest first. Nothing may be added afterwards.</summary>
    public void Sort() => _weights.AsSpan(0, Count).Sort(_ends.AsSpan(0, Count));
}
