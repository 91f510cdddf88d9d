using System.Globalization;

namespace GpuEstim.Estimators;

/// <summary>Numbers and names as messages show them, whatever the locale.</summary>
internal static class Wording
{
    public static string Number(double value) => value.ToString("G4", CultureInfo.InvariantCulture);

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Rows(int count) => $"{Count(count)} {(count == 1 ? "row" : "rows")}";

    /// <summary>An option's value as the command line spells it.</summary>
    public static string Name<T>(T value)
        where T : struct, Enum => value.ToString().ToLowerInvariant();
}
