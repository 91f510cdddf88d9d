using System.Collections;
using CsCheck;
using GpuEstim.Estimators.Models;

namespace GpuEstim.Tests.Models;

public class LagTests
{
    private static readonly RowChoice ByFirmAndYear = new() { Time = "year", Panel = "firm" };

    // Out of order, and firm b has no row in 2002.
    private static readonly Table Panel = Table.FromColumns(
        ("firm", new[] { "a", "b", "a", "b", "a", "b" }),
        ("year", new double[] { 2002, 2003, 2000, 2000, 2001, 2001 }),
        ("x", new double[] { 4, 80, 1, 10, 2, 30 }),
        ("grade", new[] { "C", "F", "A", "D", "B", "E" })
    );

    [Theory]
    [InlineData("lag(x)", "2 1 10")]
    [InlineData("l(x, 1)", "2 1 10")]
    [InlineData("lag(x, k = 2)", "1 30")]
    [InlineData("lag(lag(x))", "1")]
    [InlineData("lead(x)", "2 30 4")]
    [InlineData("lag(x, -1)", "2 30 4")]
    [InlineData("diff(x)", "2 1 20")]
    [InlineData("diff(x, 2)", "3 50")]
    [InlineData("lag(diff(x^2))", "3")]
    [InlineData("x / lag(x)", "2 2 3")]
    [InlineData("I(lag(grade) == 'B')", "1 0 0")]
    [InlineData("is.na(lag(x))", "0 1 1 1 0 0")]
    public void AShiftStaysInItsUnitAndStopsAtAGap(string outcome, string values) =>
        Assert.Equal(values, string.Join(' ', Panel.Bind($"{outcome} ~ 1", ByFirmAndYear).Outcome!.Values));

    [Fact]
    public void LagsAreTakenBeforeRowsAreSelected()
    {
        RowChoice choice = ByFirmAndYear with { Where = "year == 2001 & lag(x) > 5" };
        Assert.Equal([10], Panel.Bind("lag(x) ~ 1", choice).Outcome!.Values);
    }

    [Fact]
    public void ARangeOfLagsIsATermEach()
    {
        Model model = Model.Formula("y ~ lag(x, 0:2)");
        Assert.Equal(["x", "lag(x)", "lag(x,2)", "y"], model.ColumnNames);
    }

    [Fact]
    public void AMomentMayLagItsParametersAndColumnsTogether()
    {
        Model model = Model.Moments(["diff(x - b*year) + lag(a)"], ["lag(x, 1)"], [("a", 100), ("b", 3)]);
        model.Check(Panel);
        BoundModel bound = model.Bind(Sample.Select(Panel, model, ByFirmAndYear).Table, []);
        Assert.Equal([99, 98, 117], bound.Moments(bound.Start)[0]);
    }

    [Theory]
    [InlineData("4*year + quarter")]
    [InlineData("year + quarter/4")]
    public void TwoColumnsMayGiveThePeriod(string time)
    {
        BoundModel model = Project.Data("euler").Bind("growth_lag - lag(growth) ~ 1", new() { Time = time });
        Assert.Equal(new double[200], model.Outcome!.Values);
    }

    [Fact]
    public void AReaderIsToldOfTheColumnsBehindALag()
    {
        Model model = Model.Formula("y ~ lag(`odd name` / w, 2) + `lag(in days)`");
        string[] names = [.. PreparedColumns.WithSources(model.ColumnNames)];
        Assert.Equal(["lag(`odd name`/w,2)", "odd name", "w", "lag(in days)", "y"], names);
    }

    [Theory]
    [InlineData(null, null, "Name the column of periods in Time")]
    [InlineData("year", null, "year = 2000 on both row 3 and row 4")]
    [InlineData("grade", "firm", "does not say where a period lies")]
    public void ALagNeedsOneRowForEachPeriod(string? time, string? panel, string words) =>
        Awkward.AssertRefused(() => Panel.SampleFor("x ~ lag(x)", new() { Time = time, Panel = panel }), words);

    [Fact]
    public void ARepeatedUnitAndPeriodIsNamed() =>
        Awkward.AssertRefused(
            () => Panel.Rows([0, 1, 2, 4, 1]).SampleFor("x ~ lag(x)", ByFirmAndYear),
            "firm = b and year = 2003"
        );

    [Fact]
    public void LagsAreThoseOfALookup() =>
        Seeded.Check(Gen.Select(Gen.Int[0, 39].Array[0, 60], Gen.Int[-3, 3]), 200, draw =>
        {
            // A cell is ten times its unit plus its period. Two neighbouring periods fix the step.
            (int[] drawn, int lag) = draw;
            int[] cells = [.. drawn.Concat([0, 1, 2, 3]).Distinct()];
            Table data = Table.FromColumns(
                ("firm", cells.Select(cell => 100000000000000000L + cell / 10)),
                ("year", cells.Select(cell => cell % 10)),
                ("cell", cells)
            );
            bool HasLag(int cell) => cell % 10 - lag is >= 0 and < 10 && cells.Contains(cell - lag);
            IEnumerable<double> expected = cells.Where(HasLag).Select(cell => (double)(cell - lag));
            Assert.Equal(expected, data.Bind($"lag(cell, {lag}) ~ 1", ByFirmAndYear).Outcome!.Values);
        });

    [Theory]
    [InlineData("3 1 2", "2 0 1", null)]
    [InlineData("1 2 5", "0 1 4", "no rows in 2 of its 5 periods")]
    [InlineData("1996 1998 2002", "0 1 3", "is 2 units")]
    [InlineData("202011 202012 202101", "0 1 2", "year and month")]
    [InlineData("20203 20204 20211", "0 1 2", "year and quarter")]
    [InlineData("20200930 20201231 20210630", "0 1 3", "is 3 months")]
    [InlineData("2020.3 2020.4 2021.1", "0 1 2", "year and quarter")]
    [InlineData("2020.11 2020.12 2021.01", "0 1 2", "year and month")]
    [InlineData("2020.5 2020.75 2021", "0 1 2", "is 3 months")]
    [InlineData("2020.833 2020.917 2021", "0 1 2", "is 1 month")]
    [InlineData("2020Q4 2021Q1 2021Q3", "0 1 3", "is 3 months")]
    [InlineData("2020m9 2020m10 2020m12", "0 1 3", "is 1 month")]
    [InlineData("2020-01-31 2020-02-29 2020-03-31", "0 1 2", "is 1 month")]
    [InlineData("2020-01-06 2020-01-13 2020-01-27", "0 1 3", "is 7 days")]
    [InlineData("2020-01-02 2020-01-03 2020-01-06", "0 1 2", "is 1 weekday")]
    [InlineData("2020-01-03 2020-01-04 2020-01-06", "0 1 3", "is 1 day")]
    [InlineData("2020-01-03T23:00 2020-01-03T23:30 2020-01-04T00:30", "0 1 3", "is 1,800 seconds")]
    public void PeriodsFallOnAnAxisAndSayHow(string times, string steps, string? words)
    {
        Periods periods = PeriodsOf(times);
        Assert.Equal(steps, string.Join(' ', periods.Rows.OfRow.Select(period => periods.Steps[period])));
        if (words is null)
            Assert.Null(periods.Note);
        else
            Assert.Contains(words, periods.Note!.InCSharp(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("1980 1982 1985", "unevenly spaced")]
    [InlineData("0.37 1.2 5", "holds '0.37'")]
    [InlineData("spring summer", "holds 'spring'")]
    public void PeriodsWithNoClearStepAreRefused(string times, string words) =>
        Awkward.AssertRefused(() => PeriodsOf(times), words);

    private static Periods PeriodsOf(string times)
    {
        string[] texts = times.Split(' ');
        bool areNumbers = texts[0].All(c => char.IsAsciiDigit(c) || c == '.');
        IEnumerable cells = areNumbers
            ? Array.ConvertAll(texts, text => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture))
            : texts;
        return Periods.Of(Table.FromColumns(("t", cells)), "t");
    }
}
