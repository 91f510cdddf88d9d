namespace GpuEstim;

/// <summary>A local minimum other than the one reported.</summary>
public sealed record RivalMinimum
{
    internal RivalMinimum(IEnumerable<double> estimates, double criterion)
    {
        Estimates = [.. estimates];
        Criterion = criterion;
    }

    /// <summary>In the order of the coefficients.</summary>
    public IReadOnlyList<double> Estimates { get; }

    /// <summary>The criterion there.</summary>
    public double Criterion { get; }
}
