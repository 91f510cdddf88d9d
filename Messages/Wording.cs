using System.Globalization;

namespace GpuEstim.Messages;

/// <summary>Numbers and names as messages show them, whatever the locale.</summary>
internal static class Wording
{
    public static string Number(double value) => value.ToString("G4", CultureInfo.InvariantCulture);

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>"1 level" or "2 levels".</summary>
    public static string Count(long count, string noun) => $"{Count(count)} {noun}{(count == 1 ? "" : "s")}";

    public static string Rows(long count) => Count(count, "row");

    /// <summary>The names in quotes, with commas between them.</summary>
    public static string Quoted(IEnumerable<string> names) => string.Join(", ", names.Select(name => $"'{name}'"));

    /// <summary>A choice as results spell it.</summary>
    public static string Name<T>(T value)
        where T : struct, Enum => value.ToString().ToLowerInvariant();
}
