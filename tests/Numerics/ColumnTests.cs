using CsCheck;
using GpuEstim.Estimators.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace GpuEstim.Tests.Numerics;

/// <summary>The blocked and vectorised helpers against plain versions, at sizes around a block's end.</summary>
public sealed class ColumnTests
{
    private static readonly Gen<int> Sizes = Gen.OneOf(Gen.Int[1, 9], Gen.Int[509, 517], Gen.Int[1023, 1030]);

    [Fact]
    public void QuantilesAreThoseOfTheSortedColumn()
    {
        double[] levels = [0.75, 0, 0.01, 0.5, 0.25, 1];
        Gen<string> kinds = Gen.OneOfConst("normal", "ties", "constant", "binary", "sorted");
        Seeded.Check(Gen.Select(Sizes, kinds, Gen.Int), 200, drawn =>
        {
            (int rows, string kind, int seed) = drawn;
            double[] column = kind switch
            {
                "constant" => Columns.Constant(rows, -2),
                "binary" => new Draws(seed).Levels(rows, 2),
                "sorted" => Columns.Of(rows, i => 5 - i),
                _ => new Draws(seed).Named(kind, rows),
            };
            double[] before = [.. column];

            double[] quantiles = column.Quantiles(levels);

            Assert.Equal(before, column);
            double[] expected = Array.ConvertAll(levels, level => column.QuantileCustom(level, QuantileDefinition.R7));
            Close.All(expected, quantiles, 1e-12);
        });
    }

    [Fact]
    public void CrossProductsAndMixturesMatchTheirSums()
    {
        Seeded.Check(Gen.Select(Sizes, Gen.Int[1, 3], Gen.Int), 50, drawn =>
        {
            (int rows, int q, int seed) = drawn;
            double[][] fields = new Draws(seed).Normal(rows, 2 * q);
            double Inner(int k, int l) => Plain.Sum(rows, i => Plain.Dot(fields.Field(k, q), i, fields.Field(l, q), i));

            double[] cross = Columns.Cross(fields, fields, q).ToColumnMajorArray();
            Close.All([Inner(0, 0), Inner(1, 0), Inner(0, 1), Inner(1, 1)], cross, 1e-13);
            Assert.Equal(cross, Columns.Cross(fields, [.. fields], q).ToColumnMajorArray());

            double[][] mixed = Columns.Mix(
                Matrix<double>.Build.DenseOfRowArrays([
                    [2, -3],
                ]),
                fields,
                q
            );
            Assert.Equal(Columns.Of(rows, i => 2 * fields[q - 1][i] - 3 * fields[^1][i]), mixed[^1]);
        });
    }

    [Fact]
    public void ABasisSolvesLeastSquaresAndSkipsARepeat()
    {
        double[][] x = new Draws(1).Normal(1027, 4);
        double[] repeat = Columns.Combine(x[0], [x[1]], [2]);
        Basis basis = new([x[0], x[1], repeat, x[2]]);

        Vector expected = Matrix<double>.Build.DenseOfColumnArrays(x[..3]).QR().Solve(Vector.Build.Dense(x[3]));
        Assert.Equal([2], basis.Dependent);
        Close.All(expected.ToArray(), basis.Coefficients(x[3]), 1e-12);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    public void RowMatricesAreUndoneByTheirInversesAndRoots(int q)
    {
        Draws draws = new(q);
        double[][] triangle = RowMatrices.Outer(draws.Normal(7, q));
        for (int term = 0; term < 2 * q; term++)
        {
            double[][] outer = RowMatrices.Outer(draws.Normal(7, q));
            for (int slot = 0; slot < triangle.Length; slot++)
                triangle[slot].Add(1, outer[slot]);
        }

        RowMatrices matrices = new(triangle);
        RowMatrices root = matrices.InverseRoot();
        double[][] field = draws.Normal(7, q);
        double[][] product = matrices.Apply(field);

        Close.All(field[^1], matrices.Inverse().Apply(product)[^1], 1e-11);
        Close.All(field[^1], root.Apply(root.Apply(product))[^1], 1e-11);
    }

    [Fact]
    public void TheNonNegativePartDropsTheNegativeEigenvalue()
    {
        // Scaled to a unit diagonal, the eigenvalues are 3 along (1, 1) and −1 along (1, −1).
        Matrix<double> matrix = Matrix<double>.Build.DenseOfRowArrays([1, 20], [20, 100]);
        Close.All([1.5, 15, 15, 150], new Symmetric(matrix).NonNegativePart().ToColumnMajorArray(), 1e-14);
    }
}
