using GpuEstim.Estimators.Models;

namespace GpuEstim.Tests.Models;

public class ConditionTests
{
    private static readonly Table People = Table.FromColumns(
        ("y", new double[] { 1, 2, 3, 4 }),
        ("age", new[] { 20, 30, double.NaN, 50 }),
        ("town", new[] { "Bern", "Genf", "Chur", null }),
        ("birthplace", new[] { "Bern", "Bern", "Chur", "Sion" }),
        ("hired", new[] { "2020-01-31", "2020-06-01", "2020-10-01", "2021-02-01" }),
        ("left", new[] { "2020-01-30", "2020-06-02", "2020-10-01", null }),
        ("id", new[] { 100000000000000001, 100000000000000002, 100000000000000003, 100000000000000004 }),
        ("head", new[] { 100000000000000001, 100000000000000001, 100000000000000003, 100000000000000003 })
    );

    [Theory]
    [InlineData("is.na(age)", "3")]
    [InlineData("!is.na(town) & !is.na(age)", "1 2")]
    [InlineData("age %in% c(20, 45:55)", "1 4")]
    [InlineData("!age %in% 20", "2 3 4")]
    [InlineData("!((age / 10) %in% 2:3)", "3 4")]
    [InlineData("town %in% c('Chur', \"Bern\")", "1 3")]
    [InlineData("town == birthplace", "1 3")]
    [InlineData("hired >= '2020-06-01'", "2 3 4")]
    [InlineData("as.Date('2020-6-1') > hired", "1")]
    [InlineData("hired == '2020/10/01'", "3")]
    [InlineData("hired < left", "2")]
    [InlineData("id == 100000000000000002", "2")]
    [InlineData("id != 100000000000000002", "1 3 4")]
    [InlineData("id > 100000000000000002", "3 4")]
    [InlineData("id %in% c(100000000000000001, '100000000000000004')", "1 4")]
    [InlineData("id == head", "1 3")]
    public void AConditionSelectsTheseRows(string condition, string rows) =>
        Assert.Equal(rows, string.Join(' ', People.SampleFor("y ~ 1", new() { Where = condition }).Table.Numbers("y")));

    [Theory]
    [InlineData("hired >= 2020-06-01", "Put a date in quotes")]
    [InlineData("age >= 01/06/2020", "Put a date in quotes")]
    [InlineData("hired >= 2020-10", "Put a date in quotes")]
    [InlineData("hired >= '06/01/2020'", "year first")]
    [InlineData("town > 'Bern'", "has no order")]
    [InlineData("town == Bern", "Put a level in quotes")]
    [InlineData("town == NA", "is.na(town)")]
    [InlineData("town %in% c('Bren')", "Did you mean 'Bern'?")]
    [InlineData("age == 'old'", "holds numbers")]
    [InlineData("id %% 2 == 0", "more digits than arithmetic keeps")]
    [InlineData("age > 1 and age < 3", "write & for and")]
    [InlineData("age in [1, 2]", "%in% for in")]
    public void AMistakeIsNamed(string condition, string words) =>
        Awkward.AssertRefused(() => People.SampleFor("y ~ 1", new() { Where = condition }), words);

    [Theory]
    [InlineData("long_ids.csv", "id == 100000000000000001", 10)]
    [InlineData("dates.csv", "date >= \"2020-06-01\"", 70)]
    [InlineData("code_ids.csv", "sector == \"1.10\"", 10)]
    public void RowsOfAFileAreCounted(string file, string condition, int rows) =>
        Assert.Equal(rows, Awkward.Read(file).SampleFor("y ~ d", new() { Where = condition }).Table.RowCount);

    [Theory]
    [InlineData("long_ids.csv", "id")]
    [InlineData("code_ids.csv", "sector")]
    public void OneKeyServesFactorsEffectsAndExactMatches(string file, string key)
    {
        const int Groups = 12;
        Table data = Awkward.Read(file);
        FormulaModel absorbing = (FormulaModel)Model.Formula("y ~ d", null, [key]);
        Assert.Equal(Groups, data.Bind($"y ~ factor({key}) - 1").Names.Distinct().Count());
        Assert.Equal(Groups, absorbing.Linear(data, []).Effects[0].Levels.Count);
        Assert.Equal(Groups, Model.Formula("y ~ d").Bind(data, [key]).Given.Groups!.Distinct().Count());
    }

    [Fact]
    public void LongIdentifiersAreLevelsOfTheirOwn()
    {
        FitResult fit = new Iv().On(Awkward.Read("long_ids.csv"), "y ~ d + factor(id) | z + factor(id)");
        Close.Within(2.159251857, fit.Coefficients[1].Estimate, 1e-8);
    }
}
