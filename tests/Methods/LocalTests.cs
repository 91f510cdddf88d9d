using GpuEstim.Estimators.Methods.Local;
using GpuEstim.Estimators.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace GpuEstim.Tests.Methods;

public class LocalTests
{
    private static readonly Table Cragg = Project.Data("cragg");
    private static readonly Dictionary<string, double> Truth = Fits.Values(("(Intercept)", 1), ("x", 1));

    [Theory, InlineData(-2), InlineData(-1), InlineData(-0.5), InlineData(0), InlineData(0.5), InlineData(1)]
    public void TheDualEqualsADirectPrimalSolve(double gamma)
    {
        Draws draws = new(7);
        double[] x = draws.Named("uniform", 25),
            y = [.. draws.Named("uniform", 25).Select(value => value - 0.5)];
        Local local = new()
        {
            Gamma = gamma,
            Scale = Scale.None,
            Kernel = Kernel.Gaussian,
            Bandwidth = Bandwidth.Fixed(0.5),
            At = Fits.Values(("(Intercept)", 0)),
        };
        double primal = x.Sum(centre =>
            LeastDiscrepancy([.. x.Select(other => Plain.Shape(Kernel.Gaussian, (centre - other) / 0.5))], y, gamma)
        );
        Close.Relative(primal, local.On(Table.FromColumns(("x", x), ("y", y)), "y ~ 1 | x").Criterion!.Value, 1e-9);
    }

    [Theory, InlineData(-1, 1), InlineData(0, 1), InlineData(1, 1), InlineData(-1, 1.3), InlineData(0, 1.3)]
    public void TheCriterionIsContinuousInGamma(double gamma, double intercept)
    {
        double At(double value) =>
            new Local { Gamma = value, At = Fits.Values(("(Intercept)", intercept), ("x", 1)) }
                .On(Cragg, "y ~ x")
                .Criterion!.Value;
        Close.Relative(At(gamma), At(gamma - 1e-7), 1e-6);
        Close.Relative(At(gamma), At(gamma + 1e-7), 1e-6);
    }

    [Theory, InlineData(-1), InlineData(-0.5), InlineData(0), InlineData(1), InlineData(2)]
    public void ImpliedProbabilitiesSumToOneAndMeetTheMoment(double gamma)
    {
        var fit = (LocalFit)new Local { Gamma = gamma }.On(Cragg, "y ~ x");
        foreach (double[] probabilities in new[] { 0, 17, 302 }.Select(row => fit.ImpliedProbabilities(row).ToArray()))
        {
            Close.Within(1, probabilities.Sum(), 1e-12);
            Close.Within(0, probabilities.Dot(fit.RowValues().Column("residual")), 1e-9);
        }
    }

    [Theory, InlineData(-3), InlineData(-1), InlineData(-0.5), InlineData(0), InlineData(1), InlineData(3)]
    public void NeighbourhoodsWithNoSolutionAreCountedAndFinite(double gamma)
    {
        var fit = (LocalFit)
            new Local
            {
                Gamma = gamma,
                Scale = Scale.None,
                Bandwidth = Bandwidth.Fixed(0.3),
                At = Truth,
            }.On(Cragg, "y ~ x");
        Assert.True(double.IsFinite(fit.Criterion!.Value) && fit.ContinuedRows > 0);
        Assert.Contains(fit.Warnings, warning => warning.Contains("no neighbour", StringComparison.Ordinal));
    }

    [Fact]
    public void ARepeatedMomentIsReportedAsSingular()
    {
        FitResult fit = new Sel().On(
            Cragg,
            Model.Moments(["y - a - b*x", "2*(y - a - b*x)"], ["x"], [("a", 0), ("b", 0)])
        );
        Fits.Agree(new Sel().On(Cragg, "y ~ x"), fit, 1e-3);
        Assert.Contains(fit.Warnings, warning =>
            warning.Contains("singular around 303 rows", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void ExactCellsAddUp()
    {
        Table data = Fits.Instrumented(300);
        Sel sel = new()
        {
            Scale = Scale.None,
            Kernel = Kernel.Gaussian,
            Bandwidth = Bandwidth.Fixed(2),
            At = Truth,
        };
        Close.Relative(
            Enumerable
                .Range(0, 3)
                .Sum(cell => (sel with { Where = $"group == {cell}" }).On(data, "y ~ x | z").Criterion!.Value),
            (sel with { Exact = ["group"] }).On(data, "y ~ x | z").Criterion!.Value,
            1e-10
        );
    }

    [Fact]
    public void CrossValidationPicksABandwidthAndKeepsTheEstimateSound()
    {
        FitResult fit = new Sel { Bandwidth = Bandwidth.CrossValidated }.On(Cragg, "y ~ x");
        Assert.InRange(fit.Smoothing!.Bandwidth[0], 0.07, 1.2);
        Close.Within(1, fit["x"].Estimate, 2 * fit["x"].StandardError!.Value);
    }

    [Fact]
    public void TheAutomaticBandwidthGivesTheStatedNeighbours() =>
        Close.Relative(
            1.2 * Math.Pow(3000, 0.8),
            new Sel().On(Fits.Instrumented(3000), "y ~ x + c | z + c").Smoothing!.MedianEffectiveNeighbors!.Value,
            0.05
        );

    [Fact]
    public void SpecificationTestsTellATrueModelFromAFalseOne()
    {
        Sel sel = new() { SpecificationTest = true, Bootstrap = 99 };
        Assert.All(sel.On(Cragg, "y ~ x").Tests, test => Assert.InRange(test.PValue, 0.1, 1));
        Assert.Equal([0.01, 0.01, 0.01], sel.On(Cragg, "I(y + x^2) ~ x").Tests.Select(test => test.PValue));
        Assert.NotEqual(
            sel.On(Cragg, "y ~ x").Tests[0].Statistic,
            (sel with { SpecificationRegion = "x < 1" }).On(Cragg, "y ~ x").Tests[0].Statistic
        );
    }

    [
        Theory,
        InlineData(Kernel.Gaussian, 0.19947114),
        InlineData(Kernel.Epanechnikov, 167.0 / 385),
        InlineData(Kernel.Laplace, 5.0 / 32)
    ]
    public void ConvolutionRoughnessMatchesItsClosedForm(Kernel kernel, double expected) =>
        Close.Relative(expected, NormalApproximation.ConvolutionRoughness(kernel), 1e-3);

    [Fact]
    public void TwoHundredParametersAndSixtyFourVariables()
    {
        Draws draws = new(3);
        double[][] x = draws.Normal(1500, 64);
        string[] names = [.. x.Select((_, k) => $"x{k}")];
        Table data = Table.FromColumns([
            ("y", draws.Normal(1500)),
            .. names.Zip(x, (name, column) => (name, (System.Collections.IEnumerable)column)),
        ]);
        string terms = string.Join(
            '+',
            names
                .Concat(names.Select(name => $"I({name}^2)"))
                .Concat(names.Skip(1).Select(name => $"x0:{name}"))
                .Concat(names[2..10].Select(name => $"x1:{name}"))
        );
        FitResult fit = new Smd { Bandwidth = Bandwidth.Fixed(0.7) }.On(data, $"y ~ {terms}");
        Assert.Equal((200, 64), (fit.Coefficients.Count, fit.Smoothing!.Variables.Count));
        Assert.True(
            double.IsFinite(
                new Sel { At = fit.Coefficients.ToDictionary(c => c.Name, _ => 0.0) }
                    .On(data, $"y ~ {terms}")
                    .Criterion!.Value
            )
        );
    }

    // Newton's method on the probabilities themselves, under the two linear constraints.
    private static double LeastDiscrepancy(double[] kernel, double[] g, double gamma)
    {
        Vector w = Vector.Build.Dense(kernel) / kernel.Sum(),
            p = w.Clone();
        Matrix<double> constraints = Matrix<double>.Build.DenseOfRowArrays(Columns.Constant(g.Length, 1), g);
        for (int step = 0; step < 60; step++)
        {
            Vector ratio = p.PointwiseDivide(w),
                gradient = ratio.Map(r => gamma == 0 ? Math.Log(r) : Math.Pow(r, gamma) / gamma);
            Matrix<double> inverse = Matrix<double>.Build.DenseOfDiagonalVector(
                w.PointwiseMultiply(ratio.PointwisePower(1 - gamma))
            );
            Vector multipliers = (constraints * inverse * constraints.Transpose()).Solve(
                constraints * (p - inverse * gradient) - Vector.Build.Dense([1, 0])
            );
            p -= (step < 10 ? 0.3 : 1) * inverse * (gradient + constraints.Transpose() * multipliers);
        }

        return w
            * p.PointwiseDivide(w)
                .Map(r =>
                    gamma == -1 ? -Math.Log(r)
                    : gamma == 0 ? r * Math.Log(r)
                    : (Math.Pow(r, gamma + 1) - 1) / (gamma * (gamma + 1))
                );
    }
}
