namespace GpuEstim;

/// <summary>An absorbed effect, or a column of clusters.</summary>
public sealed record GroupSummary
{
    internal GroupSummary(string name, int levels)
    {
        Name = name;
        Levels = levels;
    }

    /// <summary>As typed.</summary>
    public string Name { get; }

    /// <summary>The number of its values in the rows used.</summary>
    public int Levels { get; }
}
