using System.Reflection;

namespace GpuEstim.Estimators.Api;

/// <summary>A property that is marked as an option.</summary>
internal sealed record DeclaredOption(PropertyInfo Property, OptionAttribute Mark)
{
    /// <summary>The type of its values: int for a property of type int?.</summary>
    public Type ValueType => Nullable.GetUnderlyingType(Property.PropertyType) ?? Property.PropertyType;
}

/// <summary>A method as every front end offers it.</summary>
/// <param name="Name">The command, or the function in R and Python.</param>
/// <param name="Summary">One line of help.</param>
/// <param name="Create">Gives its estimator with every option at its default.</param>
internal sealed record DeclaredMethod(string Name, string Summary, Func<Estimator> Create)
{
    /// <summary>Its model is an index, not a moment restriction.</summary>
    public bool FitsAnIndex { get; init; }

    public DeclaredOption[] EstimatorOptions() => OptionTable.Of(Create().GetType());

    /// <summary>The options of <see cref="ModelInputs"/> that apply.</summary>
    public DeclaredOption[] ModelOptions()
    {
        bool Applies(DeclaredOption option)
        {
            bool isIndex = option.Property.Name == nameof(ModelInputs.Index);
            return isIndex == FitsAnIndex;
        }

        return Array.FindAll(OptionTable.Of(typeof(ModelInputs)), Applies);
    }
}

/// <summary>The methods and their options, from which each front end builds its commands.</summary>
internal static class OptionTable
{
    public static DeclaredMethod[] Methods { get; } =
    [
        new("sel", "Smoothed empirical likelihood.", () => new Sel()),
        new("local", "The local Cressie-Read family, and local GMM.", () => new Local()),
        new("smd", "Smooth minimum distance, for means and quantiles.", () => new Smd()),
        new("sls", "Single-index models by semiparametric least squares.", () => new Sls()) { FitsAnIndex = true },
        new("weakiv", "Tests and confidence sets that survive weak instruments.", () => new WeakIv()),
        new("iv", "OLS, 2SLS, optimal-instrument IV and Dominguez-Lobato.", () => new Iv()),
    ];

    /// <summary>The options of a record: its own, and then those that it inherits and does not redeclare.</summary>
    public static DeclaredOption[] Of(Type record)
    {
        List<DeclaredOption> options = [];
        HashSet<string> names = [];
        foreach (PropertyInfo property in record.GetProperties())
        {
            if (Declared(property) is { } option && names.Add(option.Mark.Name))
                options.Add(option);
        }

        return options.ToArray();
    }

    /// <summary>The method that C# calls by this name, such as WeakIv.</summary>
    public static DeclaredMethod? MethodNamed(string name) =>
        Array.Find(Methods, method => method.Create().GetType().Name == name);

    /// <summary>The option that C# calls by this name, such as Bandwidth, in whichever record has it.</summary>
    public static DeclaredOption? OptionNamed(string name)
    {
        foreach (DeclaredMethod method in Methods)
        {
            if (OptionNamed(name, method.Create().GetType()) is { } option)
                return option;
        }

        return OptionNamed(name, typeof(ReadOptions)) ?? OptionNamed(name, typeof(ModelInputs));
    }

    private static DeclaredOption? OptionNamed(string name, Type record)
    {
        PropertyInfo? property = Array.Find(record.GetProperties(), candidate => candidate.Name == name);
        return property is null ? null : Declared(property);
    }

    private static DeclaredOption? Declared(PropertyInfo property)
    {
        object[] marks = property.GetCustomAttributes(typeof(OptionAttribute), inherit: false);
        return marks is [OptionAttribute mark] ? new(property, mark) : null;
    }
}
