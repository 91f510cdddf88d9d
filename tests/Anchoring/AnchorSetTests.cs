using CsCheck;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Smoothing;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace GpuEstim.Tests.Anchoring;

/// <summary>The choice of anchors, and the kernel that is built on them.</summary>
public class AnchorSetTests
{
    [Fact]
    public void EveryRowHasOneAnchorWhichIsInItsOwnCell()
    {
        Gen<string> kinds = Gen.OneOfConst("normal", "uniform", "heavy", "outliers");
        Seeded.Check(Gen.Select(Gen.Int[300, 900], Gen.Int[1, 4], Gen.Int[10, 70], kinds), 20, drawn =>
        {
            (int rows, int variables, int count, string kind) = drawn;
            Draws draws = new(rows);
            double[][] values = [.. Enumerable.Range(0, variables).Select(_ => draws.Named(kind, rows))];
            AnchorSet anchors = Space(values).Anchored(count).Anchors!;

            Assert.Equal(count, anchors.Count);
            Assert.Equal(rows, anchors.Cells.Sizes.Sum());
            int[] cellOfAnchor = Array.ConvertAll(anchors.Layout.Anchors, row => anchors.Cells.Rows.OfRow[row]);
            Assert.Equal(Enumerable.Range(0, count), cellOfAnchor);
        });
    }

    [Theory, InlineData(1), InlineData(8191), InlineData(100_001)]
    public void CellsHaveThePlainMeansAndSpreadsOfTheirRows(int rows)
    {
        double[][] values = new Draws(rows).Normal(rows, 3);
        Cells cells = Cells.Of(Space(values)).CutInto(37);
        foreach (IGrouping<int, int> cell in Enumerable.Range(0, rows).GroupBy(row => cells.Rows.OfRow[row]))
        {
            double mean = cell.Average(row => values[2][row]);
            double variance = cell.Average(row => Math.Pow(values[2][row] - mean, 2));
            Assert.Equal(cell.Count(), cells.Sizes[cell.Key]);
            Close.Within(mean, cells.Means[2][cell.Key], 1e-12);
            Close.Within(Math.Sqrt(variance), cells.Spreads[2][cell.Key], 1e-10);
        }
    }

    [Fact]
    public void RareLevelsAndRareExactCellsHaveAnchorsOfTheirOwn()
    {
        const int Rows = 4000;
        Draws draws = new(1);
        double[] dummy = Columns.Of(Rows, row => row is 17 or 2900 ? 1 : 0);
        double[] groups = Columns.Of(Rows, row => row < 30 ? 1 + row / 2 : 0);
        KernelSpace space = Space([draws.Normal(Rows), dummy]) with { Groups = groups };

        AnchorSet anchors = space.Anchored(10).Anchors!;
        Assert.Equal(dummy, anchors.AtRows(anchors.AtAnchors(dummy)));
        Assert.Equal(groups, anchors.AtRows(anchors.AtAnchors(groups)));
    }

    [Fact]
    public void TheProductWithARareDummyHasAnchorsWhereItIsNotZero()
    {
        const int Rows = 8000;
        double[] z = new Draws(5).Normal(Rows);
        double[] product = Columns.Of(Rows, row => row % 100 == 0 ? z[row] : 0);
        double[] signs = Array.ConvertAll(product, value => (double)Math.Sign(value));

        AnchorSet anchors = Space([z, product]).Anchored(16).Anchors!;
        Assert.Equal(signs, anchors.AtRows(anchors.AtAnchors(signs)));
    }

    [Fact]
    public void ARareLevelKeepsItsAnchorAmongThousandsOfCombinations()
    {
        const int Rows = 6000;
        Draws draws = new(2);
        double[] dummy = Columns.Of(Rows, row => row is 5 or 4000 ? 1 : 0);
        double[][] values = [draws.Levels(Rows, 20), draws.Levels(Rows, 20), draws.Levels(Rows, 20), dummy];

        AnchorSet anchors = Space(values).Anchored(100).Anchors!;
        Assert.InRange(anchors.Count, 100, 200);
        Assert.Equal(dummy, anchors.AtRows(anchors.AtAnchors(dummy)));
    }

    [Fact]
    public void FewDistinctPointsNeedNoAnchors()
    {
        Draws draws = new(3);
        Assert.Null(Space([draws.Levels(3000, 40), draws.Levels(3000, 2)]).Anchored(100).Anchors);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void RowSumsAreThoseOfTheKernelThroughTheAnchors(bool leaveOut)
    {
        const int Rows = 333;
        Draws draws = new(4);
        KernelSpace whole = Space(draws.Normal(Rows, 2)) with { Groups = draws.Levels(Rows, 2) };
        KernelSpace space = whole.Times(0.4).Anchored(29);
        int[] anchors = space.Anchors!.Layout.Anchors;
        Vector column = Vector.Build.Dense(draws.Normal(Rows));

        Matrix toRows = Matrix.Build.DenseOfRowArrays(anchors.Select(space.WeightsAround));
        Matrix among = Matrix.Build.DenseOfColumnVectors(anchors.Select(toRows.Column));
        Vector expected = toRows.TransposeThisAndMultiply(among.Solve(toRows * column));
        if (leaveOut)
            expected -= column;

        using Smoother smoother = space.Open(TestEngines.Get("cpu256"), dense: false);
        double[] found = new Neighborhoods(space, smoother).RowSums([column.ToArray()], leaveOut)[0];

        // The ridge on the anchors' own matrix accounts for the tolerance.
        Close.All(expected.ToArray(), found, 1e-4);
    }

    private static KernelSpace Space(double[][] values)
    {
        string[] names = [.. values.Select((_, c) => $"z{c}")];
        double[] bandwidths = Columns.Constant(values.Length, 1);
        return new(names, values, Groups: null, values[0].Length, Scale.None, Kernel.Gaussian, bandwidths);
    }
}
