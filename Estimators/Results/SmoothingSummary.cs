namespace GpuEstim;

/// <summary>How the data were smoothed.</summary>
public sealed record SmoothingSummary
{
    internal SmoothingSummary(IReadOnlyList<string> variables) => Variables = variables;

    /// <summary>The columns over which distances were taken.</summary>
    public IReadOnlyList<string> Variables { get; }

    /// <summary>Their transformation.</summary>
    public Scale? Scale { get; internal init; }

    /// <summary>The kernel, unless nearest neighbours were used.</summary>
    public Kernel? Kernel { get; internal init; }

    /// <summary>One for each of <see cref="Variables"/>.</summary>
    public IReadOnlyList<double> Bandwidth { get; internal init; } = [];

    /// <summary>The number of nearest neighbours, where those were used.</summary>
    public int? Neighbors { get; internal init; }

    /// <summary>The number of anchors; null where every row had a neighbourhood of its own.</summary>
    public int? Anchors { get; internal init; }

    /// <summary>The median over rows of 1/Σ_j w_ij².</summary>
    public double? MedianEffectiveNeighbors { get; internal init; }

    /// <summary>The least over rows of 1/Σ_j w_ij².</summary>
    public double? LeastEffectiveNeighbors { get; internal init; }

    /// <summary>The rows that trimming left out of the criterion.</summary>
    public int Trimmed { get; internal init; }
}
