using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Neighbors;

/// <summary>What a pass over all other rows finds about one pivot.</summary>
internal struct PivotCount<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>How many values are at most the pivot, the largest of those, and the smallest of the rest.</summary>
    public T Count,
        Below,
        Above;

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
    public void AddTied(T distance, T tied, T key, T pivot) =>
        Add(T.IfLess(T.Of(0), T.Abs(distance - tied), T.Of(NeighborRule<T>.Never), key), pivot);
}

/// <summary>
/// Finds the limit of one row's k nearest by counting rows below a pivot, so it needs no list of them.
/// It narrows a bracket of distances first; if the k-th is tied, it does the same among the tied rows' keys.
/// </summary>
internal struct LimitSearch
{
    public const int ByDistance = 0,
        ByKey = 1,
        Done = 2,
        Length = 13;
    private const double Never = NeighborRule<DoubleLane>.Never;

    /// <summary>The answer once <see cref="Stage"/> is <see cref="Done"/>.</summary>
    public double Distance,
        Key;

    public double Pivot;
    public int Stage;

    // The wanted value lies in [_low, _high]; so many values lie below _low and up to _high.
    private double _low,
        _high,
        _countBelow,
        _countThrough,
        _wanted,
        _rows;
    private double _lastPivot,
        _lastCount;
    private int _passes;

    public static LimitSearch Begin(int neighbors, int rows, double guess) =>
        new()
        {
            Pivot = guess,
            _high = Never,
            _countThrough = rows - 1,
            _wanted = neighbors,
            _rows = rows,
        };

    /// <summary>A search kept in <see cref="Length"/> slots of a device's memory, of which the answer takes the first two.</summary>
    public static LimitSearch Read<TReader>(in TReader reader, int slot)
        where TReader : struct, IReader<DoubleLane> =>
        new()
        {
            Distance = reader.Get(slot).Value,
            Key = reader.Get(slot + 1).Value,
            Pivot = reader.Get(slot + 2).Value,
            Stage = (int)reader.Get(slot + 3).Value,
            _low = reader.Get(slot + 4).Value,
            _high = reader.Get(slot + 5).Value,
            _countBelow = reader.Get(slot + 6).Value,
            _countThrough = reader.Get(slot + 7).Value,
            _wanted = reader.Get(slot + 8).Value,
            _rows = reader.Get(slot + 9).Value,
            _lastPivot = reader.Get(slot + 10).Value,
            _lastCount = reader.Get(slot + 11).Value,
            _passes = (int)reader.Get(slot + 12).Value,
        };

    public readonly void Write<TWriter>(in TWriter writer, int slot)
        where TWriter : struct, IWriter<DoubleLane>
    {
        writer.Put(slot, new(Distance));
        writer.Put(slot + 1, new(Key));
        writer.Put(slot + 2, new(Pivot));
        writer.Put(slot + 3, new(Stage));
        writer.Put(slot + 4, new(_low));
        writer.Put(slot + 5, new(_high));
        writer.Put(slot + 6, new(_countBelow));
        writer.Put(slot + 7, new(_countThrough));
        writer.Put(slot + 8, new(_wanted));
        writer.Put(slot + 9, new(_rows));
        writer.Put(slot + 10, new(_lastPivot));
        writer.Put(slot + 11, new(_lastCount));
        writer.Put(slot + 12, new(_passes));
    }

    public void Advance(double count, double below, double above)
    {
        if (Stage == Done)
            return;
        if (count == _wanted || count + 1 == _wanted && Stage == ByKey)
        {
            Finish(count == _wanted ? below : above);
            return;
        }

        if (count < _wanted)
            (_low, _countBelow) = (above, count);
        else
            (_high, _countThrough) = (below, count);

        if (_low < _high)
        {
            ChoosePivot(count);
        }
        else if (Stage == ByKey || _countThrough == _wanted)
        {
            Finish(_low);
        }
        else
        {
            (Stage, Distance) = (ByKey, _low);
            (_wanted, _countThrough) = (_wanted - _countBelow, _countThrough - _countBelow);
            (_low, _high, _countBelow, _lastPivot, _lastCount, _passes) = (0, _rows, 0, 0, 0, 0);
            Pivot = _rows * _wanted / _countThrough;
        }
    }

    private void Finish(double value)
    {
        if (Stage == ByKey)
            Key = value;
        else
            (Distance, Key) = (value, _rows);
        Stage = Done;
    }

    private void ChoosePivot(double count)
    {
        // Counts grow smoothly with distance, so a secant step is usually close; bisection bounds the bad cases.
        double next = Pivot + (_wanted - count) * (Pivot - _lastPivot) / (count - _lastCount);
        bool open = _high == Never;
        if (count + 1 == _wanted)
            next = _low;
        else if (open && !(next >= _low && next < 16 * _low))
            next = 4 * _low;
        else if (!open && !(next >= _low && next < _high))
            next = _low + (_high - _low) * (_wanted - _countBelow - 0.5) / (_countThrough - _countBelow);
        if (!open && ++_passes > 6 && (_passes & 1) == 0)
            next = _low > 0 ? Math.Sqrt(_low) * Math.Sqrt(_high) : 0;

        // A secant through close counts is noise, so the older point stays until the counts differ enough.
        if (Math.Abs(count - _lastCount) > 50 || _lastCount == 0)
            (_lastPivot, _lastCount) =
                Math.Abs(count - _wanted) > 25 || _lastCount == 0 ? (Pivot, count) : (_lastPivot, _lastCount);
        Pivot = next >= _low && next < _high ? next : _low;
    }
}
