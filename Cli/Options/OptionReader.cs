using GpuEstim.Estimators.Api;

namespace GpuEstim.Cli.Options;

/// <summary>Reads an option by its property's type, so that a new option needs no code here.</summary>
internal static class OptionReader
{
    public static void Set(object record, DeclaredOption option, Setting setting)
    {
        // A single-index fit has one flag for two properties.
        if (record is Sls && option.Mark.Name == "weights" && setting.Text() == "optimal")
        {
            typeof(Sls).GetProperty(nameof(Sls.OptimalWeights))!.SetValue(record, true);
            return;
        }

        object value = IrregularOptions.Read(setting) ?? Read(setting, option.ValueType);
        option.Property.SetValue(record, value);
    }

    private static object Read(Setting setting, Type type)
    {
        if (type == typeof(bool))
            return setting.Flag.Usage is null || setting.Choice("on", "off") == "on";
        if (type == typeof(string))
            return setting.Text();
        if (type == typeof(int))
            return setting.Integer();
        if (type == typeof(double))
            return setting.Number();
        if (type.IsEnum)
            return Enum.Parse(type, setting.Choice(Enum.GetNames(type)));
        if (type == typeof(Bandwidth))
            return BandwidthOf(setting);
        if (type == typeof(Anchors))
            return AnchorsOf(setting);
        return ReadCollection(setting, type);
    }

    private static object ReadCollection(Setting setting, Type type)
    {
        if (type.IsAssignableFrom(typeof(string[])))
            return setting.List();
        if (type.IsAssignableFrom(typeof(double[])))
            return setting.Numbers();
        if (type == typeof(IReadOnlyDictionary<string, double>))
            return setting.Assignments(setting.Number);
        if (type == typeof(IReadOnlyDictionary<string, Interval>))
            return setting.Assignments(text => IntervalOf(setting, text));
        throw new NotSupportedException($"{setting.Flag.Name} has the type {type}, which OptionReader cannot read.");
    }

    private static Bandwidth BandwidthOf(Setting setting) =>
        setting.Text() switch
        {
            "auto" => Bandwidth.Auto,
            "cv" => Bandwidth.CrossValidated,
            _ => Bandwidth.Fixed(setting.Numbers()),
        };

    private static Anchors AnchorsOf(Setting setting) =>
        setting.Text() switch
        {
            "auto" => Anchors.Auto,
            "all" => Anchors.All,
            [>= '0' and <= '9', ..] => Anchors.Fixed(setting.Integer()),
            _ => throw setting.Invalid(setting.Text(), "auto, all or a number of rows"),
        };

    private static Interval IntervalOf(Setting setting, string text)
    {
        string[] ends = text.Split(':');
        if (ends.Length != 2)
            throw setting.Invalid(text, "LOW:HIGH, as in a=0:1");

        double low = ends[0] is "" or "-inf" ? double.NegativeInfinity : setting.Number(ends[0]);
        double high = ends[1] is "" or "inf" ? double.PositiveInfinity : setting.Number(ends[1]);
        return new(low, high);
    }
}
