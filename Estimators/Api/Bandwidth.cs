namespace GpuEstim;

/// <summary>A bandwidth, or a rule that chooses one.</summary>
public sealed class Bandwidth
{
    private readonly string _text;

    private Bandwidth(string text, double[]? values = null)
    {
        _text = text;
        Values = values;
    }

    /// <summary>The method's own rule.</summary>
    public static Bandwidth Auto { get; } = new("auto");

    /// <summary>Chosen by cross-validation.</summary>
    public static Bandwidth CrossValidated { get; } = new("cv");

    internal double[]? Values { get; }

    /// <summary>One value for all the conditioning variables, or one for each.</summary>
    /// <exception cref="InputException">A value is not positive.</exception>
    public static Bandwidth Fixed(params IEnumerable<double> values)
    {
        double[] copy = [.. values];
        Require.That(
            copy.Length > 0 && Array.TrueForAll(copy, value => value is >= 1e-100 and <= 1e100),
            "invalid_value",
            $"A bandwidth must be a positive number, such as 0.3."
        );
        return new(string.Join(',', copy.Select(Column.Format)), copy);
    }

    /// <summary>As the command line spells it.</summary>
    public override string ToString() => _text;
}
