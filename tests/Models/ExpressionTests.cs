using CsCheck;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Tests.Models;

public class ExpressionTests
{
    private static readonly Table Row = Table.FromColumns(
        ("x", new[] { 0.7 }),
        ("odd name", new[] { 3.0 }),
        ("town", new[] { "Bern" })
    );

    [Theory]
    [InlineData("-2^2", -4)]
    [InlineData("2^3^2", 512)]
    [InlineData("2**-1", 0.5)]
    [InlineData("8/4/2", 1)]
    [InlineData("1 - 2 - 3", -4)]
    [InlineData("2020 - 06 - 01", 2013)]
    [InlineData("1000/10/10", 10)]
    [InlineData("1.5e2 + .5", 150.5)]
    [InlineData("`odd name` * X", 2.1)]
    [InlineData("x > 0 & !x >= 1 | FALSE", 1)]
    [InlineData("town == 'Bern'", 1)]
    [InlineData("ifelse(x != 0.7, 5, max(x, 2))", 2)]
    [InlineData("log10(1000)", 3)]
    [InlineData("log(8, base = 2) + log(9, 3)", 5)]
    [InlineData("-7 %% 3", 2)]
    [InlineData("-7 %/% 3", -3)]
    [InlineData("2 * 5 %% 3", 4)]
    [InlineData("round(2.5) + round(x / 3, 2)", 2.23)]
    [InlineData("ceiling(x) + trunc(-1.7)", 0)]
    [InlineData("asinh(0.75) - log(2)", 0)]
    [InlineData("plogis(qlogis(x)) + cos(acos(x)) + np.log1p(expm1(x))", 2.1)]
    [InlineData("x + 2 %in% c(-1, 1:3)", 1.7)]
    public void ArithmeticReadsAsInR(string text, double expected) =>
        Close.Within(expected, Graph.Evaluate(ExpressionParser.Parse(text, "moment"), Row)[0], 1e-14);

    [Fact]
    public void DerivativesMatchDifferences()
    {
        string[] forms =
        [
            "({0} + {1})",
            "({0} - {1})",
            "({0} * {1})",
            "({0} / (2 + sin({1})))",
            "(1 + abs({0}))^tanh({1})",
            "log(2 + cos({0}))",
            "exp(atan({0}))",
            "sqrt(1 + ({0})^2)",
            "pnorm({0})",
            "dnorm({0})",
            "plogis({0})",
            "min({0}, {1} + 0.123)",
            "max({0}, {1} - 0.321)",
            "asinh({0})",
            "asin(tanh({0}) / 2)",
            "sinh(sin({0})) * cosh(cos({1}))",
            "(-{0})",
            "ifelse(x > 0, {0}, {1})",
        ];
        Gen<string> expressions = Gen.Recursive<string>(
            (depth, smaller) =>
                depth >= 4
                    ? Gen.OneOfConst("a", "b", "x", "1.3")
                    : Gen.Select(Gen.OneOfConst(forms), smaller, smaller, (form, left, right) =>
                        string.Format(null, form, left, right)
                    )
        );
        Seeded.Check(expressions, 300, text =>
        {
            Graph graph = new(Row, ["a", "b"]);
            int[] value = [graph.Bind(ExpressionParser.Parse(text, "moment"))];
            double At(double a, double b) => new Tape(graph, value).Run([a, b])[0][0];
            double[][] slopes = new Tape(graph, graph.Differentiate(value)).Run([0.41, -0.83]);
            Close.Within((At(0.41 + 1e-6, -0.83) - At(0.41 - 1e-6, -0.83)) / 2e-6, slopes[0][0], 1e-6);
            Close.Within((At(0.41, -0.83 + 1e-6) - At(0.41, -0.83 - 1e-6)) / 2e-6, slopes[1][0], 1e-6);
        });
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void NoTextBreaksTheParsers()
    {
        const string Words =
            "x town a ~ | + - * / : ^ ( ) [ ] ` ' log( factor( I( lag( diff( is.na( poly( i( c( %in% %% "
            + "1 0 2 1e . , = == < é \0";
        string[] pieces = [.. Words.Split(' '), " "];
        RowChoice rows = new() { Time = "odd name" };
        void Bind(Model model)
        {
            Table table = Sample.Select(Row, model, rows).Table;
            ((FormulaModel)model).Linear(table, []);
            model.Bind(table, []);
        }

        Seeded.Check(Gen.OneOfConst(pieces).Array[0, 10].Select(string.Concat), 20_000, text =>
        {
            Action[] readings =
            [
                () => Bind(Model.Formula("x ~" + text)),
                () => Bind(Model.Formula("x ~ x", text, [text])),
                () => Sample.Select(Row, Model.Formula("x ~ 1"), rows with { Where = text }),
                () => Restriction.Parse(text, ["a", "log(x)"]),
            ];
            foreach (Action read in readings)
            {
                Exception? error = Record.Exception(read);
                Assert.True(error is null or InputException, $"{text}: {error}");
            }
        });
    }

    [Theory]
    [InlineData("(", ")")]
    [InlineData("-", "")]
    [InlineData("x*", "")]
    [InlineData("x^", "")]
    [InlineData("log(", ")")]
    [InlineData("lag(", ")")]
    public void DepthIsLimited(string before, string after)
    {
        static string Repeated(string piece) => string.Concat(Enumerable.Repeat(piece, 3000));
        string text = Repeated(before) + "x" + Repeated(after);
        InputException error = Assert.Throws<InputException>(() => ExpressionParser.Parse(text, "moment"));
        Assert.Contains("levels deep", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ASyntaxErrorIsPointedAt() =>
        Assert.EndsWith(
            "\n  y ~ x + * z\n          ^",
            Assert.Throws<InputException>(() => Model.Formula("y ~ x + * z")).Message,
            StringComparison.Ordinal
        );
}
