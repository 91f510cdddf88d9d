using GpuEstim.Estimators.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace GpuEstim.Tests.Methods;

/// <summary>A small panel for the weak-instrument tests, and their definitions in n × n matrices.</summary>
internal static class WeakIvPanel
{
    /// <summary>
    /// y = x + .5c + error. The regressor x follows z1 and z2, and x2, which has no effect, follows z3.
    /// </summary>
    public static Table Draw(int units, int periods, int seed = 1, double strength = 1)
    {
        Draws draws = new(seed);
        int rows = units * periods;
        double[] Clustered()
        {
            double[] ofUnit = draws.Normal(units);
            return Columns.Of(rows, i => 0.6 * ofUnit[i / periods] + 0.8 * draws.Normal());
        }

        double[][] z = [Clustered(), Clustered(), Clustered()];
        double[] c = Clustered();
        double[] error = Clustered();
        double[] x = Columns.Combine(Clustered(), [z[0], z[1], c, error], [strength, strength / 2, 0.3, 0.8]);
        return Table.FromColumns(
            ("y", Columns.Combine(error, [x, c], [1, 0.5])),
            ("x", x),
            ("x2", Columns.Combine(Clustered(), [z[2], error], [strength, 0.5])),
            ("c", c),
            ("z1", z[0]),
            ("z2", z[1]),
            ("z3", z[2]),
            ("w", Draws.Column(rows, () => 0.5 + 2 * draws.Uniform())),
            ("unit", Columns.Of(rows, i => i / periods)),
            ("period", Columns.Of(rows, i => i % periods)),
            ("row", Columns.Of(rows, i => i))
        );
    }

    public static Vector Of(this Table data, string column) => Vector.Build.Dense(data.Column(column));

    /// <summary>1 for each pair of rows that agree in a column.</summary>
    public static Matrix Same(this Table data, string column)
    {
        double[] values = data.Column(column);
        return Matrix.Build.Dense(values.Length, values.Length, (i, j) => values[i] == values[j] ? 1 : 0);
    }

    /// <summary>M, which removes the weighted fit on the intercept, c and the dummies of some effects.</summary>
    public static Matrix Remover(Table data, Vector weights, string[] effects)
    {
        List<Vector> columns = [Vector.Build.Dense(data.RowCount, 1), data.Of("c")];
        foreach (string effect in effects)
        {
            foreach (double level in data.Column(effect).Distinct())
                columns.Add(data.Of(effect).Map(value => value == level ? 1.0 : 0, Zeros.Include));
        }

        Matrix roots = Matrix.Build.DenseOfDiagonalVector(weights.PointwiseSqrt());
        Matrix controls = Matrix.Build.DenseOfColumnVectors(columns);
        Svd<double> factors = (roots * controls).Svd();
        int rank = factors.S.Count(value => value > 1e-9);
        Matrix basis = factors.U.SubMatrix(0, data.RowCount, 0, rank);
        return Matrix.Build.DenseIdentity(data.RowCount) - roots.Inverse() * basis * basis.Transpose() * roots;
    }

    /// <summary>W, on z1 and z2 as they stand.</summary>
    public static Matrix Smoother(Table data, string cluster, int neighbors)
    {
        double[] z1 = data.Column("z1");
        double[] z2 = data.Column("z2");
        double[] clusters = data.Column(cluster);
        Matrix smoother = Matrix.Build.Dense(z1.Length, z1.Length);
        for (int i = 0; i < z1.Length; i++)
        {
            IEnumerable<int> outside = Enumerable.Range(0, z1.Length).Where(j => clusters[j] != clusters[i]);
            foreach (int j in outside.OrderBy(j => double.Hypot(z1[i] - z1[j], z2[i] - z2[j])).Take(neighbors))
                smoother[i, j] = 1.0 / neighbors;
        }

        return smoother;
    }
}
