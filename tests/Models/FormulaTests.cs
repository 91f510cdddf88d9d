using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Formulas;

namespace GpuEstim.Tests.Models;

public class FormulaTests
{
    private static readonly Table Base = Awkward.Read("base.csv");

    // The expected terms are those of R's terms().
    [Theory]
    [InlineData("(a + b + c)^2", "a b c a:b a:c b:c")]
    [InlineData("(a + b + c)^3 - a:b", "a b c a:c b:c a:b:c")]
    [InlineData("(a + b)**2", "a b a:b")]
    [InlineData("(a + b)^2:c", "a:c b:c a:b:c")]
    [InlineData("(a:b + c)^2", "c a:b a:b:c")]
    [InlineData("a/b", "a a:b")]
    [InlineData("(a + b)/c", "a b a:b:c")]
    [InlineData("a/(b + c)", "a a:b a:c")]
    [InlineData("a/b/c", "a a:b a:b:c")]
    [InlineData("a*b/c", "a b a:b a:b:c")]
    [InlineData("a/b*c", "a c a:b a:c a:b:c")]
    [InlineData("c %in% (a + b)", "c:a:b")]
    [InlineData("(c + d) %in% a", "c:a d:a")]
    [InlineData("a*b %in% c", "a b:c a:b:c")]
    [InlineData("+a + b + -b", "a")]
    public void TermsExpandAsInR(string side, string expected)
    {
        Term[] terms = FormulaParser.Parse($"y ~ {side}").Regressors;
        Assert.Equal(expected, string.Join(' ', terms.Skip(1).Select(term => term.Label)));
    }

    [Theory]
    [InlineData("y ~ d * g", "(Intercept) d g[b] g[c] d:g[b] d:g[c]")]
    [InlineData("y ~ g - 1", "g[a] g[b] g[c]")]
    [InlineData("y ~ 0 + d:g", "d:g[a] d:g[b] d:g[c]")]
    [InlineData("y ~ g/d", "(Intercept) g[b] g[c] g[a]:d g[b]:d g[c]:d")]
    [InlineData("y ~ d:g + d:factor(b)", "(Intercept) d:g[a] d:g[b] d:g[c] d:factor(b)[1]")]
    [InlineData("y ~ exp( d ) + I(d ^ 2) + `w`", "(Intercept) exp(d) I(d^2) w")]
    [InlineData("y ~ factor(b + 9)", "(Intercept) factor(b+9)[10]")]
    [InlineData("y ~ (d + w) * b - d:b", "(Intercept) d w b w:b")]
    [InlineData("y ~ poly(d, 2) + poly(w, 1)", "(Intercept) poly(d,2)1 poly(d,2)2 poly(w,1)")]
    [InlineData("y ~ relevel(factor(b), ref = '1')", "(Intercept) relevel(factor(b),ref='1')[0]")]
    [InlineData("y ~ i(g, 'b')", "(Intercept) i(g,'b')[a] i(g,'b')[c]")]
    [InlineData("y ~ i(g, d)", "(Intercept) i(g)[a]:d i(g)[b]:d i(g)[c]:d")]
    [InlineData("y ~ i(g, d, ref = 'b')", "(Intercept) i(g,ref='b')[a]:d i(g,ref='b')[c]:d")]
    public void FormulasNameTheirColumns(string formula, string names) =>
        Assert.Equal(names, string.Join(' ', Base.Bind(formula).Names));

    // The expected values are those of R's lm().
    [Theory]
    [InlineData("base.csv", "y ~ (d + w)^2", "d:w", 0.03275720719)]
    [InlineData("base.csv", "y ~ d + asinh(w)", "asinh(w)", -1.463884913)]
    [InlineData("labelled_age.dta", "yy ~ age + I(age^2)", "age", -0.439844778)]
    [InlineData("labelled_age.dta", "yy ~ poly(age, 2, raw = TRUE)", "poly(age,2,raw=TRUE)1", -0.439844778)]
    public void CoefficientsAreRs(string file, string formula, string name, double expected) =>
        Close.Within(expected, Awkward.Read(file).Bind(formula).Slope(name), 1e-8);

    [Theory]
    [InlineData("y ~ d | z + z2 - 1")]
    [InlineData("y ~ d | 0 + z + z2")]
    public void TheInterceptMayLeaveTheInstruments(string formula) =>
        Close.Within(1.739960325, new Iv().On(Base, formula).Coefficients[1].Estimate, 1e-8);

    [Fact]
    public void OrthogonalPolynomialsAreRsAndCarryOverToNewRows()
    {
        Table data = Table.FromColumns(("x", new double[] { 1, 2, 4, 8, 9 }));
        Design design = new(FormulaParser.ParseTerms("poly(x, 2)", "terms"), data, intercept: false);
        double[][] columns = design.Evaluate(data);
        Close.All([-0.5331529, -0.3928495, -0.1122427, 0.4489708, 0.5892742], columns[0], 1e-6);
        Close.All([0.52430968, -0.05599424, -0.73174288, -0.14380338, 0.40723082], columns[1], 1e-7);
        Assert.Equal(columns[1][3], design.Evaluate(data.Rows([3]))[1][0]);
    }

    [Theory]
    [InlineData("y ~ d^2", "I(x^2)")]
    [InlineData("y ~ d | g^k", "only among absorbed effects")]
    [InlineData("y ~ .", "name the columns")]
    [InlineData("y ~ w + (d - 1)", "outside brackets")]
    [InlineData("y ~ d + (1 | g)", "random effects")]
    [InlineData("y ~ d + offset(w)", "Subtract the offset")]
    [InlineData("y ~ bs(d, 3)", "bs() is not supported")]
    [InlineData("y ~ scale(d)", "scale() is not supported")]
    [InlineData("y ~ csw(d, w)", "one model at a time")]
    [InlineData("c(y, d) ~ w", "one outcome")]
    [InlineData("y ~ i(g, d, ref = c('a', 'b'))", "with one level")]
    [InlineData("y ~ i(g, keep = 'a')", "no such argument")]
    [InlineData("y ~ i(g, ref = 'd')", "no row in use has")]
    [InlineData("y ~ poly(d, w, degree = 2)", "one variable and a degree")]
    [InlineData("y ~ poly(b, 2)", "more than 2 distinct values")]
    [InlineData("y ~ d#w", "Stata's a#b")]
    [InlineData("y ~ frame$d", "without the data frame")]
    [InlineData("y ~ k %in% c(1, 2)", "inside I()")]
    [InlineData("y > 0 ~ d", "I(y > 0)")]
    [InlineData("y ~ factor(y):factor(d)", "500 parameters and 512 conditioning columns")]
    public void AFormThatIsNotSupportedIsNamed(string formula, string words) =>
        Awkward.AssertRefused(() => Base.Bind(formula), words);

    [Theory]
    [InlineData("y ~ d + w | z + w", "d")]
    [InlineData("y ~ d + I(w^2) | z + w", "d")]
    [InlineData("y ~ d + w | z + I(w^2)", "d w")]
    [InlineData("y ~ d + w | z + poly(w, 2)", "d")]
    [InlineData("y ~ d*w", "")]
    public void EndogenousRegressorsAreThoseNotDetermined(string formula, string names)
    {
        BoundModel model = Base.Bind(formula);
        Assert.Equal(names, string.Join(' ', model.Names.Where((_, k) => !model.Exogenous[k])));
    }

    [Theory]
    [InlineData("y ~ d + w + z:w | z + w", "is its own instrument: 'z:w'")]
    [InlineData("y ~ d | z + z2 - 1", "removes the constant from the instruments")]
    [InlineData("y ~ d | cl + year", "meant as fixed effects")]
    [InlineData("y ~ d/w", "d/w stands for d + d:w")]
    public void AGuessIsNoted(string formula, string words) =>
        Assert.Contains(words, Base.SampleFor(formula).NoteText(), StringComparison.Ordinal);

    [Theory]
    [InlineData("y ~ d + w | z + w")]
    [InlineData("y ~ d | b")]
    [InlineData("y ~ d + g | z + g - 1")]
    [InlineData("y ~ d*w + I(d^2)")]
    [InlineData("y ~ w | d + d:w ~ z + z:w")]
    public void APlainFormulaGetsNoRemark(string formula)
    {
        Sample sample = Base.SampleFor(formula);
        Assert.Empty(sample.Notes);
        Assert.Empty(sample.Warnings);
    }

    [Theory]
    [InlineData("y ~ w + d:w | d ~ z")]
    [InlineData("y ~ d*w | z + w + d:w")]
    [InlineData("y ~ w + I(d/year):w | I(d/year) ~ z")]
    public void AControlMadeFromAnInstrumentedRegressorIsWarnedOf(string formula) =>
        Assert.Equal("endogenous_control", Assert.Single(Base.SampleFor(formula).Warnings).Code);

    [Theory]
    [InlineData("yy ~ age", "so it is a factor", true)]
    [InlineData("yy ~ age + log(age)", "so it is a number", false)]
    [InlineData("yy ~ as.numeric(age)", "so it is a number", false)]
    public void ALabelledNumberIsAFactorUnlessInArithmetic(string formula, string words, bool isFactor)
    {
        Sample sample = Awkward.Read("labelled_age.dta").SampleFor(formula);
        Assert.Contains(words, sample.NoteText(), StringComparison.Ordinal);
        Assert.Equal(isFactor, Model.Formula(formula).Bind(sample.Table, []).Given.Names.Length > 1);
    }

    [Fact]
    public void AMissingValueIndicatorKeepsItsRows()
    {
        Table data = Table.FromColumns(
            ("y", new double[] { 1, 2, 3, 10, 12 }),
            ("x", new[] { 1, 2, 3, double.NaN, double.NaN })
        );
        BoundModel model = data.Bind("y ~ ifelse(is.na(x), 0, x) + is.na(x)");
        Close.All([0, 1, 11], model.Start.AsArray(), 1e-12);
        Assert.Equal(5, data.SampleFor("y ~ factor(!is.na(x) & x > 1)").Table.RowCount);
    }

    [Fact]
    public void TheThreeKindsOfModelAgree()
    {
        static void Residual(ReadOnlySpan<double> theta, IReadOnlyList<double[]> data, IReadOnlyList<double[]> result)
        {
            for (int i = 0; i < result[0].Length; i++)
                result[0][i] = data[0][i] - theta[0] - theta[1] * data[1][i];
        }

        Table engel = Project.Data("engel");
        (string, double)[] start = [("a", 0), ("b", 0)];
        Model written = Model.Moments(["foodexp - a - b*income"], ["income"], start);
        Model coded = Model.FromDelegate(Residual, 1, ["foodexp", "income"], ["income"], start);
        FitResult expected = new Sel().On(engel, "foodexp ~ income");
        Fits.Agree(expected, new Sel().On(engel, written), 1e-4);
        Fits.Agree(expected, new Sel().On(engel, coded), 1e-4);
    }
}
