namespace GpuEstim.Estimators.Running;

/// <summary>Times a count that rises, such as the share of a pass or the number of evaluations.</summary>
/// <param name="leastRise">A pace is taken only over a rise greater than this.</param>
/// <param name="forgets">Whether each pace is taken afresh, rather than from the beginning.</param>
internal sealed class Pace(double leastRise = 0, bool forgets = false)
{
    /// <summary>A pace taken over less than this is noise.</summary>
    public const double LeastSeconds = 0.5;

    private int _piece = -1;
    private double _firstCount;
    private double _firstSeconds;
    private double _lastCount;

    /// <summary>The seconds that a rise by 1 takes, or 0 if that is not known yet.</summary>
    public double SecondsPerUnit { get; private set; }

    /// <summary>Takes note of the count. With another piece of work, the timing begins again.</summary>
    public void Observe(int piece, double count, double seconds)
    {
        if (piece != _piece)
        {
            _piece = piece;
            SecondsPerUnit = 0;
            BeginAt(count, seconds);
        }

        // Between two rises, the time that has passed belongs to work that is not counted yet.
        if (count <= _lastCount)
            return;
        _lastCount = count;

        double rise = count - _firstCount;
        double taken = seconds - _firstSeconds;
        if (rise <= leastRise || taken < LeastSeconds)
            return;

        SecondsPerUnit = taken / rise;
        if (forgets)
            BeginAt(count, seconds);
    }

    private void BeginAt(double count, double seconds)
    {
        _firstCount = count;
        _lastCount = count;
        _firstSeconds = seconds;
    }
}
