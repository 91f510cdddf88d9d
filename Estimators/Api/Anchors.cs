using System.Globalization;

namespace GpuEstim;

/// <summary>
/// How many rows get a neighbourhood of their own. Every row remains a neighbour, so with m anchors a pass over the
/// pairs costs mn rather than n².
/// </summary>
public sealed class Anchors
{
    private const int Fewest = 10;

    private readonly string _text;

    private Anchors(string text, int? count = null)
    {
        _text = text;
        Count = count;
    }

    /// <summary>Every row of small data, and otherwise enough to stay within 0.1 standard errors of that fit.</summary>
    public static Anchors Auto { get; } = new("auto");

    /// <summary>Every row.</summary>
    public static Anchors All { get; } = new("all");

    internal int? Count { get; }

    /// <summary>So many, or more if the cells of the discrete and exact variables need more to have one each.</summary>
    /// <exception cref="InputException">The count is below ten.</exception>
    public static Anchors Fixed(int count)
    {
        Require.That(count >= Fewest, "invalid_value", $"[[Anchors]] must be at least {Fewest}. 1000 is usual.");
        return new(count.ToString(CultureInfo.InvariantCulture), count);
    }

    /// <summary>As the command line spells it.</summary>
    public override string ToString() => _text;
}
