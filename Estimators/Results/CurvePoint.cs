namespace GpuEstim;

/// <summary>A point of a smoothed curve.</summary>
public sealed record CurvePoint
{
    internal CurvePoint(double x, double value, Interval interval)
    {
        X = x;
        Value = value;
        Interval = interval;
    }

    /// <summary>Where on the horizontal axis.</summary>
    public double X { get; }

    /// <summary>The curve's height.</summary>
    public double Value { get; }

    /// <summary>Its pointwise confidence interval.</summary>
    public Interval Interval { get; }
}
