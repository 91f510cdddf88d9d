using CsCheck;

namespace GpuEstim.Tests.Methods;

/// <summary>Changes that must change no answer, for every method.</summary>
public class InvarianceTests
{
    private static readonly Dictionary<string, (Estimator Estimator, string Formula)> Methods = new()
    {
        ["sel"] = (new Sel(), "y ~ x + c | z + c"),
        ["et"] = (new Local(), "y ~ x + c | z + c"),
        ["cue"] = (new Local { Gamma = 1 }, "y ~ x + c | z + c"),
        ["gmm"] = (new Local { Form = LocalForm.Gmm }, "y ~ x + c | z + c"),
        ["smd"] = (
            new Smd
            {
                Efficient = true,
                Variance = Variance.Bootstrap,
                Bootstrap = 19,
            },
            "y ~ x + c | z + c"
        ),
        ["knn"] = (new Iv { Method = IvMethod.Knn }, "y ~ x + c | z + c"),
        ["kernel"] = (new Iv { Method = IvMethod.Kernel }, "y ~ x + c | z + c"),
        ["dl"] = (new Iv { Method = IvMethod.Dl }, "y ~ x + c | z + c"),
        ["tsls"] = (new Iv(), "y ~ x + c | z + c"),
        ["sls"] = (new Sls(), "y ~ x + z + c"),
    };

    public static TheoryData<string> Names => [.. Methods.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void RowOrder(string name)
    {
        (Estimator estimator, string formula) = Methods[name];
        Table data = Fits.Instrumented(150);
        FitResult expected = estimator.On(data, formula);
        Seeded.Check(Gen.Shuffle(Enumerable.Range(0, 150).ToArray()), 2, order =>
            Fits.Agree(expected, estimator.On(data.Rows(order), formula), 1e-6)
        );
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Units(string name)
    {
        (Estimator estimator, string formula) = Methods[name];
        Dictionary<string, double> factors = Fits.Values(("y", 1e7), ("x", 1e-4), ("c", 1e5));
        Table data = Fits.Instrumented(150);
        Table scaled = data.Map((column, value) => value * factors.GetValueOrDefault(column, 1));

        // An index's coefficients are relative to that of x. The others' are in units of y.
        double[] units = name == "sls" ? [1e-4, 1e-9] : [1e7, 1e11, 1e2];
        Fits.Agree(estimator.On(data, formula), estimator.On(scaled, formula), 1e-3, units);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void FrequenciesEqualRepeatedRows(string name)
    {
        (Estimator estimator, string formula) = Methods[name];
        if (estimator is Sls sls)
            estimator = sls with { Bandwidth = Bandwidth.Fixed(0.5) };
        Table data = Fits.Instrumented(150);
        double[] counts = data.Column("group");
        Table repeated = data.Rows(counts.SelectMany((count, row) => Enumerable.Repeat(row, (int)count)));
        FitResult weighted = (estimator with { Frequency = "group" }).On(data, formula);
        Fits.Agree(estimator.On(repeated, formula), weighted, 1e-9);
        Assert.Equal(repeated.RowCount, weighted.Rows);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void SelIgnoresAMatrixThatDependsOnTheParametersAlone()
    {
        const string Mean = "(y - a - b*x1)";
        const string Spread = "((y - a - b*x1)^2 - exp(c + d*x2))";
        FitResult Fit(params string[] moments)
        {
            Model model = Model.Moments(moments, ["x1", "x2"], [("a", 0), ("b", 0), ("c", 0), ("d", 0)]);
            return new Sel().On(Project.Data("mean_variance"), model);
        }

        FitResult plain = Fit(Mean, Spread);
        FitResult mixed = Fit($"exp(a)*{Mean} + b*{Spread}", $"{Spread}/(1 + d^2)");
        Close.Relative(plain.Criterion!.Value, mixed.Criterion!.Value, 1e-9);
        foreach (string name in plain.Coefficients.Select(coefficient => coefficient.Name))
            Close.Within(plain[name].Estimate, mixed[name].Estimate, 1e-4 * plain.Error(name), name);
    }

    [Theory]
    [InlineData("sel", "normal")]
    [InlineData("et", "heavy")]
    [InlineData("smd", "outliers")]
    [InlineData("dl", "ties")]
    [Trait("Speed", "Slow")]
    public void Shortcuts(string name, string errors)
    {
        Table data = Fits.Instrumented(9000, errors: errors);
        Estimator estimator = name == "smd" ? new Smd { Efficient = true } : Methods[name].Estimator;
        FitResult dense = (estimator with { DenseSums = true }).On(data, "y ~ x | z");
        FitResult fast = estimator.On(data, "y ~ x | z");
        Fits.Agree(dense, fast, 1e-3);
        Close.Relative(dense.Criterion!.Value, fast.Criterion!.Value, 1e-9);
        Assert.Equal("dense", dense.Route);
        Assert.Matches("series|running sums|interpolation", fast.Route);
    }

    [Theory]
    [InlineData("heavy", Kernel.Gaussian)]
    [InlineData("outliers", Kernel.Gaussian)]
    [InlineData("ties", Kernel.Biweight)]
    [InlineData("outliers", Kernel.Epanechnikov)]
    public void ShortcutsInTheIndexCriterion(string regressors, Kernel kernel)
    {
        Draws draws = new(2);
        Table data = Table.FromColumns(
            ("a", draws.Named(regressors, 4000)),
            ("b", draws.Named(regressors, 4000)),
            ("y", draws.Normal(4000))
        );
        Sls sls = new()
        {
            At = Fits.Values(("b", 1)),
            Bandwidth = Bandwidth.Fixed(0.2137),
            Kernel = kernel,
        };
        FitResult dense = (sls with { DenseSums = true }).On(data, "y ~ a + b");
        FitResult fast = sls.On(data, "y ~ a + b");
        Close.Relative(dense.Criterion!.Value, fast.Criterion!.Value, 1e-10);
    }

    [Theory]
    [InlineData("sel")]
    [InlineData("et")]
    [InlineData("smd")]
    [InlineData("sls")]
    public void SinglePrecision(string name)
    {
        (Estimator estimator, string formula) = Methods[name];
        Table data = Fits.Instrumented(name == "sls" ? 400 : 3000);
        Estimator single = estimator with { Precision = Precision.Single };
        Fits.Agree(estimator.On(data, formula), single.On(data, formula), 0.01);
    }
}
