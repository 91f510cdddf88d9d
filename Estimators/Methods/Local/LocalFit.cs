namespace GpuEstim;

/// <summary>The result of <see cref="Sel"/> or <see cref="Local"/>.</summary>
public sealed record LocalFit : FitResult
{
    internal LocalFit(string method)
        : base(method) { }

    /// <summary>The member of the Cressie–Read family; null for GMM.</summary>
    public double? Gamma { get; internal init; }

    /// <summary>The criterion.</summary>
    public LocalForm Form { get; internal init; }

    /// <summary>The rows whose local solution uses the polynomial continuation of the divergence.</summary>
    public int ContinuedRows { get; internal init; }

    internal Func<int, double[]> Probabilities { get; init; } = _ => [];

    /// <summary>
    /// The distribution over all rows that one row's neighbourhood implies: its kernel weights, tilted so that the
    /// moments have mean zero. It sums to one. With γ near 1, and in a continued row, some entries can be negative.
    /// </summary>
    /// <param name="row">Counted from 0 among the rows used.</param>
    public IReadOnlyList<double> ImpliedProbabilities(int row)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(row);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(row, Rows);
        return Probabilities(row);
    }
}
