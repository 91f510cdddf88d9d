namespace GpuEstim.Estimators.Models;

/// <summary>Finds the parameters that options name.</summary>
internal static class ParameterNames
{
    /// <summary>The place of a parameter, typed with or without spaces and backticks.</summary>
    /// <param name="typed">What the user wrote.</param>
    /// <param name="names">The model's parameters.</param>
    /// <param name="option">Where it was written, for the message.</param>
    public static int IndexOf(string typed, string[] names, Phrase option)
    {
        string bare = typed.Replace(" ", "", StringComparison.Ordinal).Replace("`", "", StringComparison.Ordinal);
        string? match = Spelling.Match(typed, names);
        match ??= Spelling.Match(bare, names);
        match ??= Spelling.Match(typed.Trim('`'), names);
        if (match is not null)
            return Array.IndexOf(names, match);

        throw new InputException(
            "unknown_parameter",
            $"{option} names '{Spelling.Shorten(typed)}', which is not a parameter of the model. "
                + $"{Spelling.Suggest(typed, names)}"
        );
    }

    /// <summary>A copy of θ in which some named parameters take other values.</summary>
    public static Vector Overlay(
        Vector theta,
        IReadOnlyDictionary<string, double> values,
        string[] names,
        Phrase option
    )
    {
        Vector overlaid = theta.Clone();
        foreach ((string name, double value) in values)
        {
            int parameter = IndexOf(name, names, option);
            Require.That(
                double.IsFinite(value),
                "invalid_value",
                $"{option} gives '{name}' a value that is not finite. Give a number."
            );
            overlaid[parameter] = value;
        }

        return overlaid;
    }
}
