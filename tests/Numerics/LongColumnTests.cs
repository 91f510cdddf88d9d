using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Numerics;

/// <summary>Columns that are long enough to be spread over threads.</summary>
public sealed class LongColumnTests
{
    // Many stripes, then some blocks, then an odd number of rows.
    private const int Rows = 25 * Workers.StripeRows + 2 * Sweeps.BlockRows + 7;

    private static readonly double[][] X = new Draws(1).Normal(Rows, 4);
    private static readonly double[] Weights = X[3].Map(Math.Exp);

    [Fact]
    public void RowByRowArithmeticIsThatOfPlainLoops()
    {
        using IDisposable threads = new Workers(3).Enter();
        double[] a = X[0];
        double[] b = X[1];
        double[] c = X[2];

        AssertSame(i => a[i] * b[i], a.Times(b));
        AssertSame(i => a[i] * b[i], a.Copy().MultiplyBy(b));
        AssertSame(i => a[i] * 3, a.Times(3));
        AssertSame(i => a[i] / b[i], a.Over(b));
        AssertSame(i => a[i] + 3 * b[i], a.Copy().Add(3, b));
        AssertSame(i => 5 + b[i] * c[i], Columns.Constant(Rows, 5).Add(b, c));
        AssertSame(i => a[i] + 2 * b[i] + 3 * c[i], Columns.Combine(a, [b, c], [2, 3]));
        AssertSame(i => a[i] * b[i] + b[i] * c[i], Columns.RowDot([a, b], [b, c]));
        AssertSame(i => Math.Abs(a[i]), a.Map(Math.Abs));
    }

    [Fact]
    public void InnerProductsAddTheirStripesInOrder()
    {
        double[] weighted = X[2].Times(Weights);
        double expected = 0;
        for (int start = 0; start < Rows; start += Workers.StripeRows)
        {
            Range stripe = start..Math.Min(start + Workers.StripeRows, Rows);
            expected += X[1][stripe].Dot(weighted[stripe]);
        }

        using IDisposable threads = new Workers(3).Enter();
        Assert.Equal(expected, X[1].Dot(weighted));
        Assert.Equal(expected, Columns.Cross(X, [X[0], weighted])[1, 1]);
        Assert.Equal(expected, new InnerProducts(X, X, Weights).AsMatrix()[2, 1]);
    }

    [Theory]
    [InlineData(1, 4)]
    [InlineData(6, 9)]
    [InlineData(516, 3)]
    [InlineData(1027, 8)]
    [InlineData(8200, 13)]
    public void ColumnsTakenFourAtATimeGiveTheBitsOfOneAtATime(int rows, int count)
    {
        Draws draws = new(rows);
        double[][] columns = draws.Normal(rows, count);
        double[] other = draws.Normal(rows);
        double[] factors = draws.Normal(count);
        double[] expected = [.. other];
        for (int k = 0; k < count; k++)
            expected = Columns.Of(rows, i => expected[i] + factors[k] * columns[k][i]);

        Assert.Equal(expected, Columns.Combine(other, columns, factors));
        Assert.Equal(
            expected,
            Columns.AddToEach(
                [
                    [.. other],
                ],
                columns,
                [factors]
            )[0]
        );
        Assert.Equal(columns.Select(column => column.Dot(other)), Columns.Project(columns, [other]));
    }

    [Fact]
    public void EveryRowsMatrixIsInverted()
    {
        using IDisposable threads = new Workers(3).Enter();
        RowMatrices matrices = new([Weights.Map(weight => weight + 1), X[0].Map(Math.Tanh), Columns.Constant(Rows, 2)]);
        RowMatrices roots = matrices.InverseRoot();

        double[][] field = [X[1], X[2]];
        Close.All(X[1], matrices.Inverse().Apply(matrices.Apply(field))[0], 1e-10);
        Close.All(X[2], roots.Apply(roots.Apply(matrices.Apply(field)))[1], 1e-10);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(300)]
    public void AFitIsThatOfGramSchmidtOnAnyThreads(double mean)
    {
        // A large mean makes the square all but collinear, so that the inner products cannot serve.
        double[] level = X[0].Map(value => value + mean);
        double[][] columns = [Columns.Constant(Rows, 1), level, new double[Rows], level.Times(level), X[1]];
        double[] y = Columns.Combine(X[2], [X[0], X[1]], [1, 2]);
        double[] roots = Weights.Map(Math.Sqrt);
        Basis plain = new(columns.Times(roots));

        double[] alone = new WeightedFit(columns, Weights).Coefficients(y);
        using IDisposable threads = new Workers(3).Enter();
        WeightedFit inSteps = new WeightedFit(columns[..2], Weights).With(columns[2..]);

        Assert.Equal([0, 1, 3, 4], inSteps.Kept);
        Assert.Equal(alone, inSteps.Coefficients(y));
        Close.All(plain.Coefficients(y.Times(roots)), alone, 1e-8);
    }

    [Theory]
    [InlineData("rows")]
    [InlineData("frequencies")]
    [InlineData("clusters")]
    [InlineData("periods")]
    public void ScoresNeedNotBeFormedForAVariance(string kind)
    {
        Grouping first = Grouping.Of([Columns.Of(Rows, i => i % 101)]);
        Grouping second = Grouping.Of([Columns.Of(Rows, i => i / 5000)]);
        Dependence dependence = kind switch
        {
            "rows" => new Independence(Rows),
            "frequencies" => new Independence(Rows, Weights.Map(Math.Ceiling)),
            "clusters" => new Clustering(Rows, ["first", "second"], [first, second]),
            _ => new SerialCorrelation(Rows, first, [.. Enumerable.Range(0, 101).Select(step => (long)step)], 3),
        };
        double[] one = X[1].Times(Weights);
        double[] other = X[2].Times(Weights);
        double[][] formed =
        [
            X[0],
            Columns.Combine(one, [other, X[0]], [2, 5]),
            Columns.Combine(other, [one, X[0]], [3, 7]),
        ];
        var mix = MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseOfRowArrays<double>([1, 2], [3, 1]);
        RowScores unformed = new RowScores([], X[1..3], Weights, mix).After(
            [X[0]],
            [
                [5, 7],
            ]
        );

        using IDisposable threads = new Workers(3).Enter();
        var expected = dependence.SumOfProducts(formed);
        Close.All(expected.ToColumnMajorArray(), dependence.SumOfProducts(unformed).ToColumnMajorArray(), 1e-10);
        Close.All([expected[2, 2]], [dependence.SumOfProducts(unformed.Entries(2, 1))[0, 0]], 1e-10);
    }

    private static void AssertSame(Func<int, double> expected, double[] actual) =>
        Assert.True(Columns.Of(Rows, expected).SequenceEqual(actual));
}
