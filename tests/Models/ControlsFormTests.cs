using GpuEstim.Estimators.Models;

namespace GpuEstim.Tests.Models;

public class ControlsFormTests
{
    private static readonly Table Data = Simulate();

    [Theory]
    [InlineData("y ~ c + w | x ~ z", "(Intercept) c w / x / z / ")]
    [InlineData("y ~ c + w | x | z", "(Intercept) c w / x / z / ")]
    [InlineData("y ~ 1 + c + [x ~ z] + w", "(Intercept) c w / x / z / ")]
    [InlineData("y ~ c + (x = z) + w", "(Intercept) c w / x / z / ")]
    [InlineData("y ~ c + w | 0 | x ~ z", "(Intercept) c w / x / z / ")]
    [InlineData("y ~ 1 | x ~ z", "(Intercept) / x / z / ")]
    [InlineData("y ~ 0 + g | x ~ z", "g[a] g[b] g[c] / x / z / ")]
    [InlineData("y ~ 1 | k + g^k | x + w ~ z + g", " / x w / z g[b] g[c] / k g^k")]
    [InlineData("y ~ g + [x ~ z] | k", "g[b] g[c] / x / z / k")]
    [InlineData("y ~ c | x*g ~ z*g", "(Intercept) c / x g[b] g[c] x:g[b] x:g[c] / z g[b] g[c] z:g[b] z:g[c] / ")]
    [InlineData("y ~ I(c > 0 | w == 1) | x ~ z", "(Intercept) I(c>0|w==1) / x / z / ")]
    [InlineData("y ~ x + c + I(c^2) | z + c", "(Intercept) c I(c^2) / x / z / ")]
    [InlineData("y ~ x + c", "(Intercept) x c /  /  / ")]
    public void EachSpellingGivesTheSameRoles(string formula, string roles) =>
        Assert.Equal(roles, RolesOf(Model.Formula(formula)));

    [Theory]
    [InlineData("y ~ x", "c + w", null, "(Intercept) c w / x / x / ")]
    [InlineData("y ~ x + w | z + w", "c", null, "(Intercept) w c / x / z / ")]
    [InlineData("y ~ x", null, "k", " / x / x / k")]
    [InlineData("y ~ c | k | x ~ z", "w + c", "g^k + k", "c w / x / z / k g^k")]
    [InlineData("y ~ x", "c - 1", null, "c / x / x / ")]
    public void OptionsAddToTheFormula(string formula, string? controls, string? absorb, string roles) =>
        Assert.Equal(roles, RolesOf(Model.Formula(formula, controls, absorb is null ? null : [absorb])));

    [Fact]
    public void TheDescriptionShowsWhatWasAdded()
    {
        Assert.Equal("y~x", Model.Formula("y~x", null, []).ToString());
        Assert.Equal("y~x; controls: c; absorbed: k + g", Model.Formula("y~x", "c", ["k", "g"]).ToString());
    }

    [Fact]
    public void WithoutInstrumentsTheRegressorsColumnsAreGiven()
    {
        LinearDesign design = ((FormulaModel)Model.Formula("y ~ x + I(x^2)", "c", null)).Linear(Data, []);
        Assert.False(design.HasInstruments);
        Assert.Equal(["x"], design.Given.Names);
    }

    [Theory]
    [InlineData("y ~ x + `odd name` | z + `odd name`", "y ~ `odd name` | x ~ z")]
    [InlineData("log(y + 9) ~ x + c*w - 1 | z + c*w - 1", "log(y + 9) ~ 0 + c + w + c:w | x ~ z")]
    [InlineData("y ~ x | z", null)]
    [InlineData("y ~ x + c | c", null)]
    [InlineData("y ~ c | z + c", null)]
    public void ATwoPartFormulaIsRewritten(string formula, string? expected)
    {
        FormulaModel model = (FormulaModel)Model.Formula(formula);
        Assert.Equal(expected, model.InControlsForm(Data));
        if (expected is not null)
            Assert.Equal(RolesOf(model), RolesOf(Model.Formula(expected)));
    }

    [Theory]
    [InlineData("y ~ c + X | x ~ z", "'x' is both a control and a regressor")]
    [InlineData("y ~ c | x ~ z + c", "'c' is both a control and an instrument")]
    [InlineData("y ~ c | x ~ y", "cannot be its own instrument")]
    [InlineData("y ~ c | 1 ~ z", "names no regressor")]
    [InlineData("y ~ c | x ~ z - 1", "the intercept is a control")]
    [InlineData("y ~ c | k[w] | x ~ z", "varying slopes")]
    [InlineData("y ~ c | k | x ~ z | g", "one | too many")]
    [InlineData("y ~ x ~ z", "y ~ 1 | x ~ z")]
    [InlineData("y ~ c + (x w = z c)", "expected +")]
    public void AMistakeIsNamed(string formula, string words)
    {
        InputException error = Assert.Throws<InputException>(() => RolesOf(Model.Formula(formula)));
        Assert.Contains(words, error.Message, StringComparison.Ordinal);
    }

    private static string RolesOf(Model model)
    {
        LinearDesign design = ((FormulaModel)model).Linear(Data, []);
        string[][] roles =
        [
            design.Controls.Names,
            design.Regressors.Names,
            design.Instruments.Names,
            [.. design.Effects.Select(effect => effect.Name)],
        ];
        return string.Join(" / ", roles.Select(names => string.Join(' ', names)));
    }

    private static Table Simulate()
    {
        const int Rows = 40;
        Draws draws = new(1);
        return Table.FromColumns(
            ("y", draws.Normal(Rows)),
            ("x", draws.Normal(Rows)),
            ("z", draws.Normal(Rows)),
            ("c", draws.Normal(Rows)),
            ("w", draws.Normal(Rows)),
            ("odd name", draws.Normal(Rows)),
            ("k", draws.Levels(Rows, 3)),
            ("g", draws.Levels(Rows, 3).Select(level => "cab"[(int)level].ToString()))
        );
    }
}
