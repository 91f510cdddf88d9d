using System.Collections;
using System.Globalization;
using System.Reflection;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Running;

/// <summary>A 64-bit digest that tells one job from another: for checkpoints, and for ranks to compare.</summary>
internal static class Fingerprint
{
    // These change where a job runs, not what it computes.
    private static readonly string[] Incidental =
    [
        nameof(Estimator.Device),
        nameof(Estimator.Threads),
        nameof(Estimator.Progress),
        nameof(Estimator.Checkpoint),
    ];

    public static ulong Of(Table table, Model model, Estimator settings)
    {
        List<string> lines = [settings.GetType().Name, model.ToString()!, Text((model as ParametricModel)?.Start)];
        lines.AddRange(ChangedOptions(settings));
        foreach (Column column in table.Columns)
            lines.AddRange(column.Levels ?? []);

        string description = string.Join('\n', lines);
        ulong digest = Of(Columns.Of(description.Length, k => description[k]), 0);
        foreach (Column column in table.Columns)
        {
            digest = Of(column.Values, digest);
            digest = Of(column.Keys?.Codes, digest);
        }

        return digest;
    }

    public static ulong Of(ReadOnlySpan<double> values, ulong digest)
    {
        foreach (double value in values)
            digest = Sampling.Mix(digest ^ BitConverter.DoubleToUInt64Bits(value));
        return digest;
    }

    // Options at their defaults are left out, so that a later release can add some and still resume an old file.
    private static List<string> ChangedOptions(Estimator settings)
    {
        object defaults = Activator.CreateInstance(settings.GetType())!;
        List<string> options = [];
        foreach (PropertyInfo property in settings.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance))
        {
            if (Incidental.Contains(property.Name))
                continue;
            string value = Text(property.GetValue(settings));
            if (value != Text(property.GetValue(defaults)))
                options.Add($"{property.Name}={value}");
        }

        options.Sort(StringComparer.Ordinal);
        return options;
    }

    private static string Text(object? value) =>
        value switch
        {
            string text => text,
            IEnumerable items => $"[{string.Join(',', items.Cast<object>().Select(Text))}]",
            KeyValuePair<string, double> pair => $"{pair.Key}={Text(pair.Value)}",
            KeyValuePair<string, Interval> bound => $"{bound.Key}={Text(bound.Value.Low)}:{Text(bound.Value.High)}",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };
}
