using System.Globalization;
using GpuEstim.Data.Identity;

namespace GpuEstim.Estimators.Models.Time;

/// <summary>The distinct values of a time column as whole numbers of one unit.</summary>
/// <param name="Times">One for each value.</param>
/// <param name="Unit">What they count.</param>
/// <param name="Reading">How the values were understood, or null if they stand as they are.</param>
internal sealed record Clock(long[] Times, string Unit, string? Reading)
{
    private const int FirstYear = 1500;
    private const int LastYear = 2299;
    private const long MillisecondsPerDay = 1000 * Instant.SecondsPerDay;
    private const string Millisecond = "millisecond";

    /// <param name="column">The times.</param>
    /// <param name="rows">One row for each distinct value.</param>
    public static Clock Read(Column column, int[] rows)
    {
        double[] Distinct(double[] values) => Array.ConvertAll(rows, row => values[row]);

        // Stata's years have 52 weeks, of which the last is longer than the rest.
        if (column.Clock is { Unit: 'w' })
            return OfNumbers(column.Name, Distinct(column.Values)) with { Unit = "week" };
        if (column.HoldsTimes)
            return OfDays(column.Name, Distinct(column.Times()));
        if (column.Levels is not null && column.LevelNumbers is null)
            throw Unreadable(column.Name, Array.Find(column.Levels, IsNoDate) ?? column.Levels[0]);
        return OfNumbers(column.Name, Distinct(column.Numbers()));
    }

    /// <summary>So many units, in words.</summary>
    public string Length(long units) =>
        Unit == Millisecond && units % 1000 == 0 ? Wording.Count(units / 1000, "second") : Wording.Count(units, Unit);

    private static bool IsNoDate(string text) => !TimeAxis.AreTimes([text]);

    private static Clock OfNumbers(string name, double[] values)
    {
        Clock? clock = Array.TrueForAll(values, IsWhole)
            ? OfWholeNumbers(Array.ConvertAll(values, value => (long)value))
            : OfFractions(values);
        if (clock is not null)
            return clock;

        double odd = Array.Find(values, value => !IsWhole(value));
        throw Unreadable(name, Column.Format(odd));
    }

    private static bool IsWhole(double value) =>
        double.IsInteger(value) && Math.Abs(value) < ExactNumber.FirstInexactInteger;

    // Codes such as 202012 jump at each new year, which must not pass for a gap.
    private static Clock OfWholeNumbers(long[] values)
    {
        DateTime?[] dates = Array.ConvertAll(values, AsDate);
        if (Array.TrueForAll(dates, date => date is not null))
            return OfDates(Array.ConvertAll(dates, date => date!.Value));
        return OfCodes(values, yearPlace: 100, perYear: 12)
            ?? OfCodes(values, yearPlace: 10, perYear: 4)
            ?? new(values, "unit", Reading: null);
    }

    // Such as 20200331.
    private static DateTime? AsDate(long code)
    {
        string digits = code.ToString(CultureInfo.InvariantCulture);
        bool isDate = DateOnly.TryParseExact(
            digits,
            "yyyyMMdd",
            CultureInfo.InvariantCulture,
            default,
            out DateOnly day
        );
        return isDate && IsYear(day.Year) ? day.ToDateTime(TimeOnly.MinValue) : null;
    }

    // A year followed by its month or quarter.
    private static Clock? OfCodes(long[] codes, int yearPlace, int perYear)
    {
        bool IsCode(long code) => IsYear(code / yearPlace) && code % yearPlace >= 1 && code % yearPlace <= perYear;
        if (!Array.TrueForAll(codes, IsCode))
            return null;

        long[] times = Array.ConvertAll(codes, code => code / yearPlace * perYear + code % yearPlace);
        string unit = perYear == 12 ? "month" : "quarter";
        return new(times, unit, $"year and {unit}");
    }

    private static bool IsYear(long year) => year is >= FirstYear and <= LastYear;

    private static Clock? OfFractions(double[] values)
    {
        // Single precision, as in many Stata files, holds 2020.1 to about this.
        const double Rounding = 2e-4;
        if (Multiples(values, 10, Rounding) is { } tenths && OfCodes(tenths, 10, 4) is { } quarters)
            return quarters;
        if (Multiples(values, 100, Rounding) is { } hundredths && OfCodes(hundredths, 100, 12) is { } months)
            return months;

        // R's time() gives 2020.25 or 2020.083, which files often round to two decimals.
        const double TwoDecimals = 0.005;
        if (Multiples(values, 12, TwoDecimals) is { } twelfths && Array.TrueForAll(twelfths, time => IsYear(time / 12)))
            return new(twelfths, "month", "years with fractions");
        return null;
    }

    // Null unless every value is within a tolerance of a whole number of parts.
    private static long[]? Multiples(double[] values, int parts, double tolerance)
    {
        bool IsNear(double value) => Math.Abs(value - Math.Round(value * parts) / parts) <= tolerance;
        if (!Array.TrueForAll(values, IsNear))
            return null;
        return Array.ConvertAll(values, value => (long)Math.Round(value * parts));
    }

    private static Clock OfDays(string name, double[] daysSince1970)
    {
        DateTime[] dates = Array.ConvertAll(daysSince1970, days =>
            DateTime.UnixEpoch.AddMilliseconds(Math.Round(days * MillisecondsPerDay))
        );
        Require.That(
            dates.Distinct().Count() == daysSince1970.Distinct().Count(),
            "invalid_data",
            $"Some times in '{name}' are less than a millisecond apart. Give [[Time]] a column that numbers them."
        );
        return OfDates(dates);
    }

    private static Clock OfDates(DateTime[] dates)
    {
        // Months differ in length, so dates that never share one count by months.
        long[] months = Array.ConvertAll(dates, date => 12L * date.Year + date.Month);
        if (months.Distinct().Count() == dates.Distinct().Count())
            return new(months, "month", "dates");

        long[] days = Array.ConvertAll(dates, date => date.Ticks / TimeSpan.TicksPerDay);
        if (days.Distinct().Count() < dates.Distinct().Count())
            return new(
                Array.ConvertAll(dates, date => date.Ticks / TimeSpan.TicksPerMillisecond),
                Millisecond,
                "times"
            );

        // Day zero was a Monday.
        bool skipsWeekends = Array.TrueForAll(days, day => day % 7 < 5);
        bool isWeekly = Array.TrueForAll(days, day => day % 7 == days[0] % 7);
        if (skipsWeekends && !isWeekly)
            return new(Array.ConvertAll(days, day => day / 7 * 5 + day % 7), "weekday", "dates");
        return new(days, "day", "dates");
    }

    private static InputException Unreadable(string name, string value) =>
        new(
            "invalid_data",
            $"The time column '{name}' holds '{Spelling.Shorten(value)}', which does not say where a period lies. "
                + $"Give [[Time]] a column of whole numbers, of dates such as 2020-03-31, "
                + $"or of periods such as 2020Q1 or 2020-03."
        );
}
