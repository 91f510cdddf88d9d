using System.Globalization;

namespace GpuEstim.Data.Identity;

/// <summary>Which comes first in a date such as 01/02/2020.</summary>
internal enum DateOrder
{
    /// <summary>Such dates are refused.</summary>
    Unknown,
    DayFirst,
    MonthFirst,
}

/// <summary>Reads dates and times as statistical programs, databases and spreadsheets write them.</summary>
internal static class DateText
{
    private const int ShortestDate = 6;
    private const int LongestDate = 48;

    // Every form has the year in four digits, since two would leave the century to a guess.
    private static readonly string[] PlainForms =
    [
        "yyyy-M-d",
        "yyyy/M/d",
        "yyyy.M.d",
        "yyyy-MM",
        "yyyy/MM",
        "yyyy'm'M",
        "yyyy'M'M",
        "dMMMyyyy",
        "d-MMM-yyyy",
        "d MMM yyyy",
        "d MMMM yyyy",
        "MMM d, yyyy",
        "MMMM d, yyyy",
        "MMM yyyy",
        "MMMM yyyy",
    ];
    private static readonly string[] DayFirstForms = ["d/M/yyyy", "d.M.yyyy", "d-M-yyyy"];
    private static readonly string[] MonthFirstForms = ["M/d/yyyy", "M-d-yyyy"];
    private static readonly string[] ClockForms = ["H:mm:ss", "H:mm", "h:mm:ss tt", "h:mm tt"];

    /// <summary>The instant that a text means, or null. A time with an offset is moved to UTC.</summary>
    public static Instant? Parse(string text, DateOrder order)
    {
        if (text.Length is < ShortestDate or > LongestDate)
            return null;

        int colon = text.IndexOf(':');
        if (colon < 0)
            return ParseDate(text, order);

        int gap = text.LastIndexOfAny(['T', ' '], colon);
        Instant? day = gap < 0 ? Instant.Of(DateTime.UnixEpoch) : ParseDate(text[..gap], order);
        if (day is null || ParseClock(text[(gap + 1)..]) is not { } clock)
            return null;
        return clock with { Seconds = day.Value.Seconds + clock.Seconds };
    }

    private static Instant? ParseDate(string text, DateOrder order)
    {
        DateTime? date = Read(text, PlainForms) ?? ReadQuarter(text);
        if (date is null && order != DateOrder.Unknown)
            date = Read(text, order == DateOrder.DayFirst ? DayFirstForms : MonthFirstForms);
        return date is null ? null : Instant.Of(date.Value);
    }

    // Such as 2020q1, 2020-Q1 or 2020 Q1.
    private static DateTime? ReadQuarter(string text)
    {
        if (text is not [.., 'q' or 'Q', >= '1' and <= '4'])
            return null;
        DateTime? year = Read(text[..^2].TrimEnd('-', ' '), ["yyyy"]);
        return year?.AddMonths(3 * (text[^1] - '1'));
    }

    // The time since midnight, from such as 12:30, 1:05:09 PM or 12:30:00.123456789+01:00.
    private static Instant? ParseClock(string text)
    {
        text = text.Replace("UTC", "", StringComparison.Ordinal).TrimEnd('Z', ' ');
        long? offset = 0;
        int sign = text.IndexOfAny(['+', '-']);
        if (sign >= 0)
        {
            offset = ReadOffset(text[sign..]);
            text = text[..sign].TrimEnd();
        }

        long? nanoseconds = 0;
        int point = text.IndexOf('.');
        if (point >= 0)
        {
            nanoseconds = ReadFraction(text[(point + 1)..]);
            text = text[..point];
        }

        if (offset is null || nanoseconds is null || Read(text, ClockForms) is not { } clock)
            return null;
        return new((long)clock.TimeOfDay.TotalSeconds - offset.Value, nanoseconds.Value);
    }

    // In seconds, from +01, +0100 or +01:00.
    private static long? ReadOffset(string text)
    {
        if (Read(text[1..], ["HH:mm", "HHmm", "HH"]) is not { } offset)
            return null;
        long seconds = (long)offset.TimeOfDay.TotalSeconds;
        return text[0] == '-' ? -seconds : seconds;
    }

    private static long? ReadFraction(string digits)
    {
        const int NanosecondDigits = 9;
        if (digits.Length > NanosecondDigits || digits.AsSpan().ContainsAnyExceptInRange('0', '9'))
            return null;
        return long.Parse(digits.PadRight(NanosecondDigits, '0'), CultureInfo.InvariantCulture);
    }

    private static DateTime? Read(string text, string[] forms) =>
        DateTime.TryParseExact(text, forms, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime time)
            ? time
            : null;
}
