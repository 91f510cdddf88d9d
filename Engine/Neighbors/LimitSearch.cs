using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Neighbors;

/// <summary>
/// Finds the limit of one row's k nearest by counting rows below a pivot, so it needs no list of them.
/// It narrows a bracket of distances first; if the k-th is tied, it does the same among the tied rows' keys.
/// </summary>
internal struct LimitSearch
{
    // The stages, in order.
    public const int ByDistance = 0;
    public const int ByKey = 1;
    public const int Done = 2;

    /// <summary>How many slots of a device's memory it takes.</summary>
    public const int Length = 13;

    private const double Never = NeighborRule<DoubleLane>.Never;

    // While the bracket has no upper end, a secant step may go this many times beyond its lower end.
    // One that would go further gives way to a fixed growth.
    private const double LongestLeap = 16;
    private const double Growth = 4;

    // After so many passes within a bracket, every other pass bisects it.
    private const int PassesBeforeBisecting = 6;

    // A secant through close counts is noise. So a new point replaces the older one only if its count is this far
    // from the older count, and from the wanted one.
    private const double LeastGapToOlder = 50;
    private const double LeastGapToWanted = 25;

    /// <summary>The squared distance of the k-th row, once <see cref="Stage"/> is past the distances.</summary>
    public double Distance;

    /// <summary>The last tie key that counts at that distance, once the search is done.</summary>
    public double Key;

    /// <summary>The value up to which the next pass is to count.</summary>
    public double Pivot;

    public int Stage;

    // The wanted value lies in [_low, _high]; so many values lie below _low and up to _high.
    private double _low;
    private double _high;
    private double _countBelow;
    private double _countThrough;

    // The rank of the wanted value, and the number of all rows.
    private double _wanted;
    private double _rows;

    // The older point of the secant.
    private double _lastPivot;
    private double _lastCount;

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

    /// <summary>A search from a device's memory. The answer takes the first two slots.</summary>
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

    /// <summary>Takes in the fields of a <see cref="PivotCount{T}"/> at <see cref="Pivot"/>.</summary>
    public void Advance(double count, double below, double above)
    {
        if (Stage == Done)
            return;

        // Keys are never tied, so among them a count that is one short gives the answer too.
        if (count == _wanted || (count + 1 == _wanted && Stage == ByKey))
        {
            Finish(count == _wanted ? below : above);
            return;
        }

        Narrow(count, below, above);
        if (_low < _high)
            ChoosePivot(count);
        else if (Stage == ByKey || _countThrough == _wanted)
            Finish(_low);
        else
            TurnToKeys();
    }

    [MethodImpl(Inline)]
    private void Narrow(double count, double below, double above)
    {
        if (count < _wanted)
        {
            _low = above;
            _countBelow = count;
        }
        else
        {
            _high = below;
            _countThrough = count;
        }
    }

    // The bracket has closed on a distance that more rows share than are wanted. Begin again among their keys.
    [MethodImpl(Inline)]
    private void TurnToKeys()
    {
        Stage = ByKey;
        Distance = _low;
        _wanted -= _countBelow;
        _countThrough -= _countBelow;
        _low = 0;
        _high = _rows;
        _countBelow = 0;
        _lastPivot = 0;
        _lastCount = 0;
        _passes = 0;

        // Keys are spread evenly.
        Pivot = _rows * _wanted / _countThrough;
    }

    private void Finish(double value)
    {
        if (Stage == ByKey)
        {
            Key = value;
        }
        else
        {
            // No key is as large as this, so every row at that distance counts.
            Distance = value;
            Key = _rows;
        }

        Stage = Done;
    }

    private void ChoosePivot(double count)
    {
        double next = Guess(count);

        // Bisection, on a log scale, bounds the bad cases.
        if (_high != Never)
        {
            _passes++;
            if (_passes > PassesBeforeBisecting && (_passes & 1) == 0)
                next = _low > 0 ? Math.Sqrt(_low) * Math.Sqrt(_high) : 0;
        }

        if (_lastCount == 0 || IsFarFromOlderAndWanted(count))
        {
            _lastPivot = Pivot;
            _lastCount = count;
        }

        Pivot = Brackets(next) ? next : _low;
    }

    [MethodImpl(Inline)]
    private readonly double Guess(double count)
    {
        if (count + 1 == _wanted)
            return _low;

        // Counts grow smoothly with distance, so a secant step is usually close.
        double secant = Pivot + (_wanted - count) * (Pivot - _lastPivot) / (count - _lastCount);
        if (_high == Never)
            return secant >= _low && secant < LongestLeap * _low ? secant : Growth * _low;
        if (Brackets(secant))
            return secant;

        // Interpolate between the ends of the bracket.
        return _low + (_high - _low) * (_wanted - _countBelow - 0.5) / (_countThrough - _countBelow);
    }

    [MethodImpl(Inline)]
    private readonly bool Brackets(double value) => value >= _low && value < _high;

    [MethodImpl(Inline)]
    private readonly bool IsFarFromOlderAndWanted(double count) =>
        Math.Abs(count - _lastCount) > LeastGapToOlder && Math.Abs(count - _wanted) > LeastGapToWanted;
}
