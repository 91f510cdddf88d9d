using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Numerics;

public sealed class WeightedFitTests
{
    [Theory]
    [InlineData(3, 0)]
    [InlineData(513, 0)]
    [InlineData(1300, 0)]
    [InlineData(1300, 2000)]
    public void ItAgreesWithGramSchmidtOnTheWeightedRows(int rows, double firstYear)
    {
        // Calendar years and their squares are all but collinear with the intercept.
        Draws draws = new(rows);
        double[] year = Draws.Column(rows, () => firstYear + 20 * draws.Uniform());
        double[] x = draws.Normal(rows);
        double[][] columns = [Columns.Constant(rows, 1), new double[rows], year, year.Times(3), year.Times(year), x];
        double[] weights = Draws.Column(rows, () => Math.Exp(2 * draws.Normal()));
        double[] roots = Array.ConvertAll(weights, Math.Sqrt);
        double[] y = draws.Normal(rows).Add(1, x);

        WeightedFit fit = new(columns, weights);
        Basis plain = new(columns.Times(roots));

        Assert.Equal(plain.Kept, fit.Kept);
        Close.All(plain.Coefficients(y.Times(roots)), fit.Coefficients(y), 1e-8);
        double[] plainFitted = Columns.Combine(y, [plain.Residual(y.Times(roots)).Over(roots)], [-1]);
        Close.All(plainFitted, fit.Fitted(y), 1e-9);
        Assert.InRange(WeightedFit.Norm(fit.Residual(year), weights) / WeightedFit.Norm(year, weights), 0, 1e-13);

        // The influences of a whole column add up to its coefficients.
        Close.All(fit.Coefficients(y), Array.ConvertAll(fit.Influence(y).Formed(), column => column.Sum()), 1e-8);
        double[] last = fit.Orthonormal()[^1];
        Close.Within(1, WeightedFit.Norm(last, weights), 1e-9);
    }

    [Fact]
    public void WithNoColumnsNothingIsFitted()
    {
        double[] y = [1, 2];
        WeightedFit fit = new([new double[2]], [1, 1]);
        Assert.Equal(y, fit.Residual(y));
        Assert.Empty(fit.Coefficients(y));
        Assert.Empty(fit.Influence(y).Formed());
        Assert.Empty(fit.Orthonormal());
    }
}
