using System.Collections;
using GpuEstim.Estimators.Methods.Local;
using GpuEstim.Estimators.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace GpuEstim.Tests.Methods;

public class LocalTests
{
    private static readonly Table Cragg = Project.Data("cragg");
    private static readonly Dictionary<string, double> Truth = Fits.Values(("(Intercept)", 1), ("x", 1));

    [Theory]
    [InlineData(-2)]
    [InlineData(-1)]
    [InlineData(-0.5)]
    [InlineData(0)]
    [InlineData(0.5)]
    [InlineData(1)]
    public void TheDualEqualsADirectPrimalSolve(double gamma)
    {
        Draws draws = new(7);
        double[] x = draws.Named("uniform", 25);
        double[] y = Draws.Column(25, () => draws.Uniform() - 0.5);
        Local local = new()
        {
            Gamma = gamma,
            Scale = Scale.None,
            Kernel = Kernel.Gaussian,
            Bandwidth = Bandwidth.Fixed(0.5),
            At = Fits.Values(("(Intercept)", 0)),
        };
        double[] KernelAround(double centre) =>
            Array.ConvertAll(x, other => Plain.Shape(Kernel.Gaussian, (centre - other) / 0.5));
        double primal = x.Sum(centre => LeastDiscrepancy(KernelAround(centre), y, gamma));
        FitResult dual = local.On(Table.FromColumns(("x", x), ("y", y)), "y ~ 1 | x");
        Close.Relative(primal, dual.Criterion!.Value, 1e-9);
    }

    [Theory]
    [InlineData(-1, 1)]
    [InlineData(0, 1)]
    [InlineData(1, 1)]
    [InlineData(-1, 1.3)]
    [InlineData(0, 1.3)]
    public void TheCriterionIsContinuousInGamma(double gamma, double intercept)
    {
        Local local = new() { At = Fits.Values(("(Intercept)", intercept), ("x", 1)) };
        double At(double value) => (local with { Gamma = value }).On(Cragg, "y ~ x").Criterion!.Value;
        Close.Relative(At(gamma), At(gamma - 1e-7), 1e-6);
        Close.Relative(At(gamma), At(gamma + 1e-7), 1e-6);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(-0.5)]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void ImpliedProbabilitiesSumToOneAndMeetTheMoment(double gamma)
    {
        var fit = (LocalFit)new Local { Gamma = gamma }.On(Cragg, "y ~ x");
        foreach (int row in new[] { 0, 17, 302 })
        {
            double[] probabilities = [.. fit.ImpliedProbabilities(row)];
            Close.Within(1, probabilities.Sum(), 1e-12);
            Close.Within(0, probabilities.Dot(fit.Residuals()), 1e-9);
        }
    }

    [Theory]
    [InlineData(-3)]
    [InlineData(-1)]
    [InlineData(-0.5)]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(3)]
    public void NeighbourhoodsWithNoSolutionAreCountedAndFinite(double gamma)
    {
        Local narrow = new()
        {
            Gamma = gamma,
            Scale = Scale.None,
            Bandwidth = Bandwidth.Fixed(0.3),
            At = Truth,
        };
        var fit = (LocalFit)narrow.On(Cragg, "y ~ x");
        Assert.True(double.IsFinite(fit.Criterion!.Value));
        Assert.True(fit.ContinuedRows > 0);
        Assert.Contains("no_neighbors", fit.WarningCodes);
    }

    [Theory]
    [InlineData(Scale.None, 0.3, true)]
    [InlineData(Scale.Rank, 0.001, false)]
    public void LonelyRowsAreAdvisedRanksOnlyWithoutThem(Scale scale, double bandwidth, bool advisesRanks)
    {
        Sel narrow = new()
        {
            Scale = scale,
            Bandwidth = Bandwidth.Fixed(bandwidth),
            At = Truth,
        };
        FitResult fit = narrow.On(Cragg, "y ~ x");
        Message warning = fit.WarningMessages.Single(message => message.Code == "no_neighbors");
        Assert.Equal(advisesRanks, warning.Text.Mentions.Any(mention => mention.Name == "Scale"));
    }

    [Fact]
    public void ARepeatedMomentIsReportedAsSingular()
    {
        Model repeated = Model.Moments(["y - a - b*x", "2*(y - a - b*x)"], ["x"], [("a", 0), ("b", 0)]);
        FitResult fit = new Sel().On(Cragg, repeated);
        Fits.Agree(new Sel().On(Cragg, "y ~ x"), fit, 1e-3);
        fit.AssertWarns("singular around 303 rows");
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
        double Criterion(Sel settings) => settings.On(data, "y ~ x | z").Criterion!.Value;
        double apart = Plain.Sum(3, cell => Criterion(sel with { Where = $"group == {cell}" }));
        Close.Relative(apart, Criterion(sel with { Exact = ["group"] }), 1e-10);
    }

    [Fact]
    public void CrossValidationPicksABandwidthAndKeepsTheEstimateSound()
    {
        FitResult fit = new Sel { Bandwidth = Bandwidth.CrossValidated }.On(Cragg, "y ~ x");
        Assert.InRange(fit.Smoothing!.Bandwidth[0], 0.07, 1.2);
        Close.Within(1, fit["x"].Estimate, 2 * fit.Error("x"));
    }

    [Fact]
    public void TheAutomaticBandwidthGivesTheStatedNeighbours()
    {
        FitResult fit = new Sel().On(Fits.Instrumented(3000), "y ~ x + c | z + c");
        Close.Relative(1.2 * Math.Pow(3000, 0.8), fit.Smoothing!.MedianEffectiveNeighbors!.Value, 0.05);
    }

    [Fact]
    public void SpecificationTestsTellATrueModelFromAFalseOne()
    {
        Sel sel = new() { SpecificationTest = true, Bootstrap = 99 };
        FitResult right = sel.On(Cragg, "y ~ x");
        FitResult wrong = sel.On(Cragg, "I(y + x^2) ~ x");
        FitResult inRegion = (sel with { SpecificationRegion = "x < 1" }).On(Cragg, "y ~ x");
        Assert.All(right.Tests, test => Assert.InRange(test.PValue, 0.1, 1));
        Assert.Equal([0.01, 0.01, 0.01], wrong.Tests.Select(test => test.PValue));
        Assert.NotEqual(right.Tests[0].Statistic, inRegion.Tests[0].Statistic);
    }

    [Theory]
    [InlineData(Kernel.Gaussian, 0.19947114)]
    [InlineData(Kernel.Epanechnikov, 167.0 / 385)]
    [InlineData(Kernel.Laplace, 5.0 / 32)]
    public void ConvolutionRoughnessMatchesItsClosedForm(Kernel kernel, double expected) =>
        Close.Relative(expected, NormalApproximation.ConvolutionRoughness(kernel), 1e-3);

    [Fact]
    [Trait("Speed", "Slow")]
    public void TwoHundredParametersAndSixtyFourVariables()
    {
        Draws draws = new(3);
        List<(string, IEnumerable)> columns = [];
        List<string> terms = [];
        for (int k = 0; k < 64; k++)
        {
            columns.Add(($"x{k}", draws.Normal(1500)));
            terms.Add($"x{k} + I(x{k}^2)");
        }

        for (int k = 1; k < 64; k++)
            terms.Add($"x0:x{k}");
        for (int k = 2; k < 10; k++)
            terms.Add($"x1:x{k}");
        columns.Add(("y", draws.Normal(1500)));
        Table data = Table.FromColumns(columns);
        string formula = $"y ~ {string.Join(" + ", terms)}";

        FitResult fit = new Smd { Bandwidth = Bandwidth.Fixed(0.7) }.On(data, formula);
        Assert.Equal(200, fit.Coefficients.Count);
        Assert.Equal(64, fit.Smoothing!.Variables.Count);

        Sel atZero = new() { At = fit.Coefficients.ToDictionary(coefficient => coefficient.Name, _ => 0.0) };
        Assert.True(double.IsFinite(atZero.On(data, formula).Criterion!.Value));
    }

    // Newton's method on the probabilities themselves, under the two linear constraints.
    private static double LeastDiscrepancy(double[] kernel, double[] g, double gamma)
    {
        Vector w = Vector.Build.Dense(kernel) / kernel.Sum();
        Vector p = w.Clone();
        Matrix<double> constraints = Matrix<double>.Build.DenseOfRowArrays(Columns.Constant(g.Length, 1), g);
        Vector targets = Vector.Build.Dense([1, 0]);
        for (int step = 0; step < 60; step++)
        {
            Vector ratio = p.PointwiseDivide(w);
            Vector gradient = ratio.Map(r => gamma == 0 ? Math.Log(r) : Math.Pow(r, gamma) / gamma);
            Vector inverseBends = w.PointwiseMultiply(ratio.PointwisePower(1 - gamma));
            Matrix<double> inverse = Matrix<double>.Build.DenseOfDiagonalVector(inverseBends);
            Vector violation = constraints * (p - inverse * gradient) - targets;
            Vector multipliers = (constraints * inverse * constraints.Transpose()).Solve(violation);
            double damping = step < 10 ? 0.3 : 1;
            p -= damping * inverse * (gradient + constraints.Transpose() * multipliers);
        }

        return w * p.PointwiseDivide(w).Map(ratio => CressieRead(ratio, gamma));
    }

    private static double CressieRead(double ratio, double gamma)
    {
        if (gamma == -1)
            return -Math.Log(ratio);
        if (gamma == 0)
            return ratio * Math.Log(ratio);
        return (Math.Pow(ratio, gamma + 1) - 1) / (gamma * (gamma + 1));
    }
}
