namespace GpuEstim.Data.Identity;

/// <summary>What the numbers of a Stata date count. All but years count from 1960-01-01.</summary>
/// <param name="Unit">The letter after %t in the variable's display format.</param>
internal sealed record StataClock(char Unit)
{
    private const int FirstYear = 1960;
    private const int WeeksPerYear = 52;
    private const long MillisecondsFrom1960To1970 = 315_619_200_000;

    /// <summary>The clock of a display format such as %td or %-tmCY, or null if it shows plain numbers.</summary>
    public static StataClock? Of(string format)
    {
        string letters = format.TrimStart('%', '-');
        if (letters.StartsWith('d'))
            return new('d');

        // %tC counts leap seconds, and %tb the days of a calendar that is not in the file.
        bool isKnown = letters is ['t', 'c' or 'd' or 'w' or 'm' or 'q' or 'h' or 'y', ..];
        return isKnown ? new(letters[1]) : null;
    }

    /// <summary>The start of a period, or null if it lies outside the calendar.</summary>
    public Instant? Start(double count)
    {
        const double MillisecondsPerDay = 1000.0 * Instant.SecondsPerDay;
        return Unit switch
        {
            'c' => FromMilliseconds(count),
            'd' => FromMilliseconds(count * MillisecondsPerDay),
            'w' => FromPeriods(count, WeeksPerYear),
            'm' => FromPeriods(count, 12),
            'q' => FromPeriods(count, 4),
            'h' => FromPeriods(count, 2),
            _ => FromPeriods(count - FirstYear, 1),
        };
    }

    private static Instant? FromMilliseconds(double milliseconds)
    {
        if (Math.Abs(milliseconds) >= ExactNumber.FirstInexactInteger)
            return null;
        return Instant.Of((long)Math.Round(milliseconds) - MillisecondsFrom1960To1970, 1000);
    }

    private static Instant? FromPeriods(double count, int periodsPerYear)
    {
        double years = Math.Floor(count / periodsPerYear);
        if (FirstYear + years is not (>= 1 and <= 9999))
            return null;

        DateTime newYear = new(FirstYear + (int)years, 1, 1);
        int period = (int)(count - years * periodsPerYear);
        if (periodsPerYear == WeeksPerYear)
            return Instant.Of(newYear.AddDays(7 * period));
        return Instant.Of(newYear.AddMonths(12 / periodsPerYear * period));
    }
}
