using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>A column or an expression in a formula.</summary>
/// <param name="Label">As typed, without spaces and backticks.</param>
/// <param name="Expression">Its value.</param>
/// <param name="IsFactor">Wrapped in factor().</param>
internal sealed record Variable(string Label, Expression Expression, bool IsFactor)
{
    /// <summary>Text that a formula reads as this variable.</summary>
    public string Typed { get; init; } = Label;

    /// <summary>The base level of a factor, if it is not the first.</summary>
    public string? BaseLevel { get; init; }

    /// <summary>The base level gets no column, whatever the other terms are, as with ref in fixest's i().</summary>
    public bool AlwaysDropsBase { get; init; }

    /// <summary>For poly(), the highest power; otherwise zero.</summary>
    public int Degree { get; init; }

    /// <summary>For poly(), plain powers rather than orthogonal ones.</summary>
    public bool IsRaw { get; init; }

    /// <summary>The column's name, if the variable is that alone.</summary>
    public string? BareColumn => Expression is NameExpression name && !IsFactor && Degree == 0 ? name.Name : null;

    public static Variable OfColumn(string name) =>
        new(name, new NameExpression(name), IsFactor: false) { Typed = Scanner.Quote(name) };

    /// <summary>A bare column under the name that the table gives it; anything else as it is.</summary>
    public Variable Resolved(Table table) => BareColumn is { } name ? OfColumn(table[name].Name) : this;
}

/// <summary>A product of variables. The empty one is the intercept.</summary>
internal sealed record Term(Variable[] Variables)
{
    public static Term Intercept { get; } = new([]);

    /// <summary>The same for a:b and b:a.</summary>
    public string Key { get; } =
        string.Join('\n', Variables.Select(variable => variable.Label).Order(StringComparer.Ordinal));

    public bool IsIntercept => Variables.Length == 0;

    public string Label => string.Join(':', Variables.Select(variable => variable.Label));

    public string Typed => string.Join(':', Variables.Select(variable => variable.Typed));

    public bool IsAmong(IEnumerable<Term> terms) => terms.Any(term => term.Key == Key);

    public Term Times(Term other) => new([.. Variables.Concat(other.Variables).DistinctBy(variable => variable.Label)]);

    public Term Without(Variable variable) => new(Array.FindAll(Variables, other => other != variable));
}
