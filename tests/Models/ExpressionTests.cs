using CsCheck;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Numerics;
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
    [
        InlineData("-2^2", -4),
        InlineData("2^3^2", 512),
        InlineData("2**-1", 0.5),
        InlineData("8/4/2", 1),
        InlineData("1 - 2 - 3", -4),
        InlineData("1.5e2 + .5", 150.5)
    ]
    [
        InlineData("`odd name` * X", 2.1),
        InlineData("x > 0 & !x >= 1 | FALSE", 1),
        InlineData("town == 'Bern'", 1),
        InlineData("ifelse(x != 0.7, 5, max(x, 2))", 2),
        InlineData("log10(1000)", 3)
    ]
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
    public void NoTextBreaksTheParsers()
    {
        string[] pieces =
        [
            "x",
            "town",
            "a",
            "~",
            "|",
            "+",
            "-",
            "*",
            ":",
            "^",
            "(",
            ")",
            "`",
            "'",
            "log(",
            "factor(",
            "I(",
            "1",
            "0",
            "1e",
            ".",
            ",",
            "=",
            "==",
            " ",
            "é",
            "\0",
        ];
        Seeded.Check(Gen.OneOfConst(pieces).Array[0, 12].Select(string.Concat), 20_000, text =>
        {
            foreach (
                Action parse in new Action[]
                {
                    () => Model.Formula("x ~" + text).Bind(Row, []),
                    () => Graph.Evaluate(ExpressionParser.Parse(text, "moment"), Row),
                    () => Restriction.Parse(text, ["a", "log(x)"]),
                }
            )
                Assert.True(Record.Exception(parse) is null or InputException, text);
        });
    }

    [
        Theory,
        InlineData("(", ")"),
        InlineData("-", ""),
        InlineData("x*", ""),
        InlineData("x^", ""),
        InlineData("log(", ")")
    ]
    public void DepthIsLimited(string before, string after)
    {
        string text =
            string.Concat(Enumerable.Repeat(before, 3000)) + "x" + string.Concat(Enumerable.Repeat(after, 3000));
        Assert.Contains(
            "levels deep",
            Assert.Throws<InputException>(() => ExpressionParser.Parse(text, "moment")).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void ASyntaxErrorIsPointedAt() =>
        Assert.EndsWith(
            "\n  y ~ x + * z\n          ^",
            Assert.Throws<InputException>(() => Model.Formula("y ~ x + * z")).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [
        InlineData("y ~ x * g", "(Intercept) x g[b] g[c] x:g[b] x:g[c]"),
        InlineData("y ~ g - 1", "g[a] g[b] g[c]"),
        InlineData("y ~ 0 + x:g", "x:g[a] x:g[b] x:g[c]")
    ]
    [
        InlineData("y ~ log( x ) + I(x ^ 2) + `odd name`", "(Intercept) log(x) I(x^2) odd name"),
        InlineData("y ~ factor(k)", "(Intercept) factor(k)[9] factor(k)[10]")
    ]
    [InlineData("y ~ (x + k) * flag - x:flag", "(Intercept) x k flag k:flag")]
    public void FormulasNameTheirColumns(string formula, string names)
    {
        Draws draws = new(1);
        Table data = Table.FromColumns(
            ("y", draws.Normal(40)),
            ("x", draws.Named("uniform", 40)),
            ("odd name", draws.Normal(40)),
            ("k", draws.Levels(40, 3).Select(level => level + 8)),
            ("g", draws.Levels(40, 3).Select(level => "cab"[(int)level].ToString())),
            ("flag", draws.Levels(40, 2).Select(level => level == 1))
        );
        Assert.Equal(names, string.Join(' ', Model.Formula(formula).Bind(data, []).Names));
    }

    [
        Theory,
        InlineData("y ~ x + c | z + c", "x"),
        InlineData("y ~ x + I(c^2) | z + c", "x"),
        InlineData("y ~ x + c | z + I(c^2)", "x c"),
        InlineData("y ~ x*c", "")
    ]
    public void EndogenousRegressorsAreThoseNotDetermined(string formula, string names) =>
        Assert.Equal(names, string.Join(' ', Model.Formula(formula).Bind(Fits.Instrumented(30), []).Endogenous()!));

    [Fact]
    public void TheThreeKindsOfModelAgree()
    {
        (string, double)[] start = [("a", 0), ("b", 0)];
        Model coded = Model.FromDelegate(
            (theta, columns, result) =>
                Columns
                    .Combine(columns[0], [Columns.Constant(235, 1), columns[1]], [-theta[0], -theta[1]])
                    .CopyTo(result[0], 0),
            1,
            ["foodexp", "income"],
            ["income"],
            start
        );
        FitResult expected = new Sel().On(Project.Data("engel"), "foodexp ~ income");
        Fits.Agree(
            expected,
            new Sel().On(Project.Data("engel"), Model.Moments(["foodexp - a - b*income"], ["income"], start)),
            1e-4
        );
        Fits.Agree(expected, new Sel().On(Project.Data("engel"), coded), 1e-4);
    }
}
