using GpuEstim.Estimators.Models.Time;

namespace GpuEstim.Estimators.Models;

/// <summary>The rows of a table on a time axis.</summary>
/// <param name="Rows">One group for each period that has rows, in the order of time.</param>
/// <param name="Steps">Each period's place on the axis, from zero. A place that no period has is a gap.</param>
/// <param name="Note">What one step is, unless the column simply counts periods. Pass it to the user.</param>
internal sealed record Periods(Grouping Rows, long[] Steps, Phrase? Note)
{
    /// <summary>As in fixest, the step is the longest one on which all the periods fall.</summary>
    /// <param name="table">Rows that all have a time.</param>
    /// <param name="timeColumn">Numbers, dates, or text such as 2020Q1.</param>
    public static Periods Of(Table table, string timeColumn)
    {
        Column column = table[timeColumn];
        Grouping byValue = Grouping.Of([column.Values]);
        Clock clock = Clock.Read(column, byValue.FirstRows());

        // Text does not always sort in the order of time, and two texts may name one period.
        long[] times = [.. clock.Times.Distinct().Order()];
        int[] periodOfValue = Array.ConvertAll(clock.Times, time => Array.BinarySearch(times, time));
        Grouping rows = new(Array.ConvertAll(byValue.OfRow, value => periodOfValue[value]), times.Length);

        long step = Step(times, column.Name, clock);
        long[] steps = Array.ConvertAll(times, time => (time - times[0]) / step);
        return new(rows, steps, Describe(column.Name, clock, step, steps));
    }

    private static long Step(long[] times, string name, Clock clock)
    {
        if (times.Length < 2)
            return 1;

        long step = 0;
        long nearest = long.MaxValue;
        for (int k = 1; k < times.Length; k++)
        {
            long distance = times[k] - times[k - 1];
            step = MathNet.Numerics.Euclid.GreatestCommonDivisor(step, distance);
            nearest = Math.Min(nearest, distance);
        }

        Require.That(
            nearest == step,
            "invalid_data",
            $"The periods of '{name}' are unevenly spaced: the nearest two are {clock.Length(nearest)} apart, "
                + $"and others lie between such steps. Add a column that numbers the periods 1, 2, 3 and so on, "
                + $"and name it in [[Time]]."
        );
        return step;
    }

    private static Phrase? Describe(string name, Clock clock, long step, long[] steps)
    {
        long empty = steps[^1] + 1 - steps.Length;
        if (clock.Reading is null && step == 1 && empty == 0)
            return null;

        string reading = clock.Reading is null ? "" : $", read as {clock.Reading},";
        string gaps = empty == 0 ? "" : $" There are no rows in {empty:N0} of its {steps[^1] + 1:N0} periods.";
        return $"One period of '{name}'{reading} is {clock.Length(step)}.{gaps}";
    }
}
