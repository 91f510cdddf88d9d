using System.Globalization;

namespace GpuEstim.Data.Identity;

/// <summary>A point in time, to the nanosecond.</summary>
/// <param name="Seconds">Whole seconds since 1970-01-01, rounded down.</param>
/// <param name="Nanoseconds">The rest, from 0 to 999,999,999.</param>
internal readonly record struct Instant(long Seconds, long Nanoseconds) : IComparable<Instant>
{
    public const long SecondsPerDay = 86_400;
    public const long NanosecondsPerSecond = 1_000_000_000;

    private const long FirstSecondOfYear1 = -62_135_596_800;
    private const long LastSecondOfYear9999 = 253_402_300_799;

    public double Days => (Seconds + (double)Nanoseconds / NanosecondsPerSecond) / SecondsPerDay;

    public static Instant Of(DateTime time) => Of(time.Ticks - DateTime.UnixEpoch.Ticks, TimeSpan.TicksPerSecond);

    /// <summary>From a count of units since 1970-01-01.</summary>
    public static Instant Of(long count, long unitsPerSecond)
    {
        long seconds = Math.DivRem(count, unitsPerSecond, out long rest);
        if (rest < 0)
        {
            seconds--;
            rest += unitsPerSecond;
        }

        return new(seconds, rest * (NanosecondsPerSecond / unitsPerSecond));
    }

    /// <summary>What a user should know of a column's time zone. Null for UTC, and for none.</summary>
    public static Phrase? NoteOnZone(string column, string? zone)
    {
        if (zone is null or "" or "UTC" or "Etc/UTC" or "+00:00")
            return null;
        return $"Column '{column}' is in the time zone {zone}, and was read in UTC. "
            + $"In a condition, give a local time with its offset, as in \"2020-01-31 00:00+01:00\".";
    }

    public int CompareTo(Instant other) =>
        Seconds == other.Seconds ? Nanoseconds.CompareTo(other.Nanoseconds) : Seconds.CompareTo(other.Seconds);

    /// <summary>As ISO 8601, with only the parts that are needed. Such texts sort as the instants do.</summary>
    public override string ToString()
    {
        // Databases mark an open end with the largest count, which no calendar holds.
        if (Seconds is < FirstSecondOfYear1 or > LastSecondOfYear9999)
            return string.Create(CultureInfo.InvariantCulture, $"{Seconds}{Fraction()} s after 1970");

        DateTime time = DateTime.UnixEpoch.AddTicks(Seconds * TimeSpan.TicksPerSecond);
        bool isMidnight = Seconds % SecondsPerDay == 0 && Nanoseconds == 0;
        return time.ToString(isMidnight ? "yyyy-MM-dd" : "s", CultureInfo.InvariantCulture) + Fraction();
    }

    /// <summary>As a time of day, for an instant of 1970-01-01.</summary>
    public string TimeOfDay() =>
        string.Create(CultureInfo.InvariantCulture, $"{Seconds / 3600:00}:{Seconds / 60 % 60:00}:{Seconds % 60:00}")
        + Fraction();

    private string Fraction() =>
        Nanoseconds == 0 ? "" : "." + Nanoseconds.ToString("D9", CultureInfo.InvariantCulture).TrimEnd('0');
}
