using CsCheck;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Absorbing;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Numerics;

public sealed class AbsorberTests
{
    private const int Years = 5;

    private static readonly Workers OneThread = new(1);

    [Fact]
    public void ResidualsAreThoseOfDenseLeastSquares()
    {
        Gen<string[]> kinds = Gen.OneOfConst("random", "local", "nested", "islands", "copy", "single").Array[0, 4];
        var cases = Gen.Select(Gen.Int[1, 150], kinds, Gen.Int[1, 6], Gen.Int[0, 3], Gen.Int);
        Seeded.Check(cases, 300, drawn =>
        {
            (int rows, string[] effectKinds, int count, int decades, int seed) = drawn;
            Draws draws = new(seed);
            Grouping[] effects = Effects(draws, rows, effectKinds);
            double[]? weights = decades == 0 ? null : Weights(draws, rows, decades);
            double[][] columns = draws.Normal(rows, count);

            Absorber absorber = new(effects, weights, OneThread);
            double[][] residuals = absorber.Residuals(columns);

            Assert.True(absorber.Converged);
            double[][] expected = DenseResiduals(effects, weights, columns);
            for (int c = 0; c < count; c++)
            {
                Assert.NotSame(columns[c], residuals[c]);
                Assert.InRange(Error(expected[c], residuals[c], columns[c], weights), 0, 1e-10);
            }
        });
    }

    [Fact]
    public void AChainIsSolvedInAFewIterations()
    {
        // Each row links a new level to the last, so the dummies fit every column exactly.
        const int Rows = 20_001;
        Grouping[] effects = [Of(Rows, i => i / 2), Of(Rows, i => (i + 1) / 2)];
        double[] column = new Draws(1).Normal(Rows);

        Absorber absorber = new(effects, null, OneThread);
        double[] residual = absorber.Residuals([column])[0];

        Assert.True(absorber.Converged);
        Assert.InRange(absorber.Iterations, 1, 10);
        Assert.InRange(residual.Max(Math.Abs), 0, 1e-10);
    }

    [Theory]
    [InlineData(2, 0, 60)]
    [InlineData(3, 0, 60)]
    [InlineData(4, 0, 60)]
    [InlineData(2, 12, 60)]
    [InlineData(3, 12, 60)]
    [InlineData(4, 6, 250)]
    public void EffectsVanishFromABadlyConnectedPanel(int ways, int decades, int mostIterations)
    {
        Draws draws = new(ways);
        Grouping[] effects = Panel(draws, workers: 4000, firms: 800, moveRate: 0.15)[..ways];
        int rows = effects[0].OfRow.Length;
        double[] weights = Weights(draws, rows, decades);
        double[] noise = draws.Normal(rows);
        double[] absorbed = new double[rows];
        foreach (Grouping effect in effects)
            absorbed.Add(1, Geometry.Gather(draws.Normal(effect.Count), effect.OfRow));

        // A trend along the chain of firms is what alternating projections are slowest to remove.
        absorbed.Add(0.01, effects[1].AsColumn());

        Absorber absorber = new(effects, weights, OneThread);
        double[][] residuals = absorber.Residuals([absorbed, noise, Columns.Combine(noise, [absorbed], [1])]);

        Assert.True(absorber.Converged);
        Assert.InRange(absorber.Iterations, 1, mostIterations);
        Assert.InRange(Error(new double[rows], residuals[0], absorbed, weights), 0, 1e-10);
        Assert.InRange(Error(residuals[1], residuals[2], noise, weights), 0, 1e-10);
    }

    [Theory]
    [InlineData(1e-6, 1e-10)]
    [InlineData(1e-11, Descent.AcceptedError)]
    public void AFaintBridgeBetweenTwoMarketsIsFound(double bridgeWeight, double weightedError)
    {
        // The last row is the only link between the halves, so its residual is zero.
        const int Rows = 2001;
        Random random = new(1);
        Grouping workers = Of(Rows, i => i % 2 + 2 * random.Next(50));
        Grouping firms = Of(Rows, i => i == Rows - 1 ? 1 : i % 2 + 2 * random.Next(5));
        double[] weights = Columns.Of(Rows, i => i == Rows - 1 ? bridgeWeight : 1);

        Absorber absorber = new([workers, firms], weights, OneThread);
        double[] residual = absorber.Residuals([new Draws(1).Normal(Rows)])[0];

        Assert.True(absorber.Converged);
        Close.Within(0, residual[^1], weightedError * Math.Sqrt(Rows / bridgeWeight));
    }

    [Theory]
    [InlineData(1, 20, 1.0)]
    [InlineData(2, 20, 1.0)]
    [InlineData(3, 20, 1.0)]
    [InlineData(3, 2000, 0.1)]
    public void BitsDependNeitherOnThreadsNorOnOtherColumns(int ways, int firms, double moveRate)
    {
        Draws draws = new(1);
        Grouping[] effects = Panel(draws, workers: 15_000, firms, moveRate)[..ways];
        int rows = effects[0].OfRow.Length;
        double[] weights = Weights(draws, rows, 1);
        double[][] columns = draws.Normal(rows, 5);

        double[][] expected = new Absorber(effects, weights, OneThread).Residuals(columns);
        Absorber threaded = new Absorber(effects, null, new Workers(3)).Reweighted(weights);

        Assert.True(expected[4].SequenceEqual(threaded.Residuals(columns)[4]));
        Assert.True(expected[2].SequenceEqual(threaded.Residuals([columns[2]])[0]));

        threaded.Overwrite(columns);
        Assert.All(Enumerable.Range(0, 5), c => Assert.True(expected[c].SequenceEqual(columns[c])));
    }

    [Theory]
    [InlineData(30, 1.0, 0)]
    [InlineData(300, 0.1, 0)]
    [InlineData(100, 0.1, 2)]
    public void FewLevelsAreSolvedForDirectlyAndAsIterationsWould(int firms, double moveRate, int decades)
    {
        Draws draws = new(firms);
        Grouping[] effects = Panel(draws, workers: 8000, firms, moveRate)[..2];
        int rows = effects[0].OfRow.Length;
        double[] weights = Weights(draws, rows, decades);
        double[] column = draws.Normal(rows).Add(1, effects[1].AsColumn());

        Absorber absorber = new(effects, weights, OneThread);
        double[] residual = absorber.Residuals([column])[0];

        IterativeRemoval iterations = new(new ReducedSystem(new Cells(effects), weights), OneThread);
        double[] iterated = new double[rows];
        iterations.Remove([column], [iterated]);
        Assert.Equal(0, absorber.Iterations);
        Assert.InRange(Error(iterated, residual, column, weights), 0, 1e-12);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void RowsWithoutWeightDoNotMoveTheOthers(int ways)
    {
        const int Rows = 200;
        Draws draws = new(3);
        Grouping[] effects = Effects(draws, Rows, ["local", "local", "random"])[..ways];
        double[] weights = draws.Levels(Rows, 2);
        double[] column = draws.Normal(Rows);

        double[] residual = new Absorber(effects, weights, OneThread).Residuals([column])[0];

        double[] expected = DenseResiduals(effects, weights, [column])[0];
        Assert.InRange(Error(expected, residual, column, weights), 0, 1e-10);
    }

    [Fact]
    public void AColumnThatCannotBeSolvedIsReported()
    {
        Draws draws = new(1);
        Absorber absorber = new([Of(60, i => i % 7), Of(60, i => i % 5), Of(60, i => i % 4)], null, OneThread);
        double[] good = draws.Normal(60);
        double[] expected = absorber.Residuals([good])[0];

        double[][] residuals = absorber.Residuals([good.Times(1e200), good]);

        Assert.False(absorber.Converged);
        Assert.Equal(expected, residuals[1]);
    }

    [Fact]
    public void CancellingStopsIt()
    {
        Absorber absorber = new([Of(9, i => i % 3)], null, new Workers(1, null, new CancellationToken(true)));
        Assert.ThrowsAny<OperationCanceledException>(() => absorber.Residuals([new double[9]]));
    }

    private static Grouping Of(int rows, Func<int, int> level) => Grouping.Of([Columns.Of(rows, i => level(i))]);

    private static double[] Weights(Draws draws, int rows, int decades) =>
        Draws.Column(rows, () => Math.Pow(10, decades * draws.Uniform()));

    private static Grouping[] Effects(Draws draws, int rows, string[] kinds)
    {
        List<Grouping> effects = [];
        int[] last = [.. Enumerable.Range(0, rows)];
        foreach (string kind in kinds)
        {
            int size = 2 + Below(draws, rows / 3);
            int Level(int i) =>
                kind switch
                {
                    "random" => Below(draws, size),
                    "local" => (i + Below(draws, 4)) / (2 + size % 4),
                    "nested" => last[i] / 3,
                    "islands" => last[i] % 3 + 3 * Below(draws, size / 3),
                    "copy" => -last[i],
                    _ => 0,
                };
            effects.Add(Of(rows, Level));
            last = effects[^1].OfRow;
        }

        return [.. effects];
    }

    // Workers, firms in a line with moves between near ones, years, and jobs that are all but nested in firms.
    private static Grouping[] Panel(Draws draws, int workers, int firms, double moveRate)
    {
        int rows = workers * Years;
        int[] firm = new int[rows];
        for (int i = 0; i < rows; i++)
        {
            if (i % Years == 0)
                firm[i] = Below(draws, firms);
            else if (draws.Uniform() < moveRate)
                firm[i] = Math.Clamp(firm[i - 1] + Below(draws, 9) - 4, 0, firms - 1);
            else
                firm[i] = firm[i - 1];
        }

        Grouping jobs = Of(rows, i => firm[i] / 3 + (draws.Uniform() < 0.02 ? 1 : 0));
        return [Of(rows, i => i / Years), Of(rows, i => firm[i]), Of(rows, i => i % Years), jobs];
    }

    private static int Below(Draws draws, int limit) => (int)(draws.Uniform() * limit);

    private static double[][] DenseResiduals(Grouping[] effects, double[]? weights, double[][] columns)
    {
        int rows = columns[0].Length;
        double[] roots = Columns.Of(rows, i => Math.Sqrt(weights?[i] ?? 1));
        List<double[]> dummies = [];
        foreach (Grouping effect in effects)
        {
            for (int level = 0; level < effect.Count; level++)
                dummies.Add(Columns.Of(rows, i => effect.OfRow[i] == level ? roots[i] : 0));
        }

        Basis basis = new(dummies);
        double[] inverseRoots = Array.ConvertAll(roots, root => root > 0 ? 1 / root : 0);
        return Array.ConvertAll(columns, column => basis.Residual(column.Times(roots)).Times(inverseRoots));
    }

    // As a share of the column's size, both under the weights.
    private static double Error(double[] expected, double[] actual, double[] column, double[]? weights)
    {
        double Size(double[] values) => Math.Sqrt(values.Dot(weights is null ? values : values.Times(weights)));
        return Size(Columns.Combine(actual, [expected], [-1])) / Size(column);
    }
}
