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
        // Options at their defaults are left out, so that a later release can add some and still resume an old file.
        object defaults = Activator.CreateInstance(settings.GetType())!;
        IEnumerable<string> options = settings
            .GetType()
            .GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property =>
                !Incidental.Contains(property.Name)
                && Text(property.GetValue(settings)) != Text(property.GetValue(defaults))
            )
            .Select(property => $"{property.Name}={Text(property.GetValue(settings))}")
            .Order(StringComparer.Ordinal);
        IEnumerable<string> texts =
        [
            settings.GetType().Name,
            model.ToString()!,
            Text((model as ParametricModel)?.Start),
            .. options,
            .. table.Columns.SelectMany(column => column.Levels ?? []),
        ];
        return table.Columns.Aggregate(Of([.. string.Join('\n', texts).Select(c => (double)c)], 0), (digest, column) =>
            Of(column.Values, digest)
        );
    }

    public static ulong Of(ReadOnlySpan<double> values, ulong digest)
    {
        foreach (double value in values)
            digest = Sampling.Mix(digest ^ BitConverter.DoubleToUInt64Bits(value));
        return digest;
    }

    private static string Text(object? value) =>
        value is IEnumerable items and not string ? $"[{string.Join(',', items.Cast<object>().Select(Text))}]"
        : value is KeyValuePair<string, double> pair ? $"{pair.Key}={Text(pair.Value)}"
        : value is KeyValuePair<string, Interval> bound
            ? $"{bound.Key}={Text(bound.Value.Low)}:{Text(bound.Value.High)}"
        : Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";
}
