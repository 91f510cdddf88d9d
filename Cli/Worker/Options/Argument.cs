using GpuEstim.Cli.Options;
using GpuEstim.Estimators.Api;

namespace GpuEstim.Cli.Worker.Options;

/// <summary>What an option's value looks like in R and Python. docs/worker.md gives examples.</summary>
internal enum OptionKind
{
    Logical,
    Integer,
    Number,
    Numbers,
    Choice,
    Text,
    Names,
    Texts,
    Values,
    Bounds,
}

/// <summary>An option as R and Python have it. All of it follows from the option's declaration.</summary>
/// <param name="Name">With underscores between words.</param>
/// <param name="Kind">What its value looks like.</param>
/// <param name="Flag">Reads its value, and is named in messages as the argument is.</param>
internal sealed record Argument(string Name, OptionKind Kind, Flag Flag)
{
    private static readonly Dictionary<string, Argument[]> ByMethod = OptionTable.Methods.ToDictionary(
        method => method.Name,
        method =>
            Array.ConvertAll<DeclaredOption, Argument>([.. method.ModelOptions(), .. method.EstimatorOptions()], For)
    );

    public static Argument[] Of(DeclaredMethod method) => ByMethod[method.Name];

    /// <summary>Null if no method has such an option.</summary>
    public static Argument? OfFlag(string flag) =>
        ByMethod.Values.SelectMany(arguments => arguments).FirstOrDefault(argument => argument.Flag.Name == flag);

    /// <summary>The words that it takes. In a usage, those are the alternatives in small letters.</summary>
    public string[] Choices()
    {
        if (Kind == OptionKind.Logical || Flag.Usage is null)
            return [];
        return Array.FindAll(Flag.Usage.Split('|'), word => word.All(c => char.IsAsciiLetterLower(c) || c == '-'));
    }

    private static Argument For(DeclaredOption option)
    {
        string name = option.Mark.Name.Replace('-', '_');
        Flag flag = Flag.For(option) with { Shown = $"`{name}`" };
        return new(name, IrregularKind(name) ?? KindOf(option.ValueType), flag);
    }

    private static OptionKind? IrregularKind(string name) =>
        name switch
        {
            "moment" or "test" => OptionKind.Texts,
            "sums" => OptionKind.Choice,
            "null" => OptionKind.Values,
            "cluster" => OptionKind.Names,
            _ => null,
        };

    private static OptionKind KindOf(Type type)
    {
        if (type == typeof(bool))
            return OptionKind.Logical;
        if (type == typeof(string))
            return OptionKind.Text;
        if (type == typeof(int))
            return OptionKind.Integer;
        if (type.IsEnum)
            return OptionKind.Choice;
        if (type.IsAssignableFrom(typeof(string[])))
            return OptionKind.Names;
        if (type == typeof(Bandwidth) || type.IsAssignableFrom(typeof(double[])))
            return OptionKind.Numbers;
        if (type == typeof(IReadOnlyDictionary<string, double>))
            return OptionKind.Values;
        if (type == typeof(IReadOnlyDictionary<string, Interval>))
            return OptionKind.Bounds;

        // A double, or a type of its own that holds a number or one of some words.
        return OptionKind.Number;
    }
}
