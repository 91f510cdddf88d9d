namespace GpuEstim.Estimators.Numerics;

/// <summary>A symmetric q × q matrix for every row, held as the columns of its lower triangle.</summary>
internal sealed class RowMatrices(double[][] triangle)
{
    private const double SmallestRelativeEigenvalue = 1e-12;

    public double[][] Triangle => triangle;

    public int Order { get; } = (int)Math.Sqrt(2 * triangle.Length);

    /// <summary>True for the rows whose matrix was singular when it was inverted.</summary>
    public bool[] Singular { get; private init; } = [];

    public double[] this[int a, int b] => a >= b ? triangle[a * (a + 1) / 2 + b] : this[b, a];

    /// <summary>The triangle of g g' for every row.</summary>
    public static double[][] Outer(double[][] field) =>
        [.. field.SelectMany((column, a) => field[..(a + 1)].Times(column))];

    /// <summary>Multiplies each of several fields by the matrices.</summary>
    public double[][] Apply(double[][] fields) =>
        [
            .. fields.Select(
                (_, slot) =>
                    Columns.RowDot(
                        [.. Enumerable.Range(0, Order).Select(b => this[slot % Order, b])],
                        fields.Field(slot / Order, Order)
                    )
            ),
        ];

    /// <summary>For every row, the trace of the product with another matrix.</summary>
    public double[] Trace(RowMatrices other)
    {
        double[] trace = new double[triangle[0].Length];
        for (int slot = 0; slot < Order * Order; slot++)
            trace.Add(this[slot / Order, slot % Order], other[slot / Order, slot % Order]);
        return trace;
    }

    /// <summary>The inverses. Where a matrix is singular, the directions in which it vanishes are left out.</summary>
    public RowMatrices Inverse() => Map(root: false);

    /// <summary>The symmetric inverse roots, and the identity where a matrix is not positive definite.</summary>
    public RowMatrices InverseRoot() => Map(root: true);

    // Jacobi's rotations: for matrices this small they beat a library call and allocate nothing.
    private static void Diagonalize(Span<double> matrix, Span<double> vectors, int q)
    {
        for (int slot = 0; slot < q * q; slot++)
            vectors[slot] = slot / q == slot % q ? 1 : 0;
        for (bool rotated = true; rotated; )
        {
            rotated = false;
            for (int slot = 0; slot < q * q; slot++)
            {
                (int a, int b) = Math.DivRem(slot, q);
                if (
                    a >= b
                    || !(
                        Math.Abs(matrix[slot])
                        > 1e-17 * Math.Sqrt(Math.Abs(matrix[a * q + a] * matrix[b * q + b])) + 1e-300
                    )
                )
                    continue;
                (double sin, double cos) = Math.SinCos(
                    0.5 * Math.Atan(2 * matrix[slot] / (matrix[b * q + b] - matrix[a * q + a]))
                );
                Rotate(matrix, a, b, q, q, sin, cos);
                Rotate(matrix, a * q, b * q, 1, q, sin, cos);
                Rotate(vectors, a, b, q, q, sin, cos);
                matrix[a * q + b] = matrix[b * q + a] = 0;
                rotated = true;
            }
        }
    }

    private static void Rotate(
        Span<double> values,
        int first,
        int second,
        int stride,
        int count,
        double sin,
        double cos
    )
    {
        for (int k = 0; k < count; k++, first += stride, second += stride)
            (values[first], values[second]) = (
                cos * values[first] - sin * values[second],
                sin * values[first] + cos * values[second]
            );
    }

    private RowMatrices Map(bool root)
    {
        int q = Order,
            rows = triangle[0].Length;
        if (q == 1)
        {
            double[] v = triangle[0];
            return new([Columns.Of(rows, i => v[i] > 1e-300 ? 1 / (root ? Math.Sqrt(v[i]) : v[i])
                    : root ? 1
                    : 0)]) { Singular = Array.ConvertAll(v, value => !(value > 1e-300)) };
        }

        RowMatrices result = new(Array.ConvertAll(triangle, _ => new double[rows])) { Singular = new bool[rows] };
        double[] matrix = new double[q * q],
            vectors = new double[q * q],
            scale = new double[q];
        for (int i = 0; i < rows; i++)
        {
            // Singularity is judged on the correlation matrix; a symmetric root must then be taken of the matrix itself.
            for (int a = 0; a < q; a++)
                scale[a] = this[a, a][i] > 1e-300 ? 1 / Math.Sqrt(this[a, a][i]) : 0;
            Decompose(i, scale, matrix, vectors);
            for (int a = 0; a < q; a++)
                result.Singular[i] |= !(matrix[a * q + a] > SmallestRelativeEigenvalue);
            if (root)
            {
                Array.Fill(scale, 1);
                Decompose(i, scale, matrix, vectors);
            }

            for (int k = 0; k < q; k++)
            {
                double value = matrix[k * q + k],
                    mapped = !root
                        ? value > SmallestRelativeEigenvalue
                            ? 1 / value
                            : 0
                        : result.Singular[i]
                            ? 1
                            : 1 / Math.Sqrt(value);
                for (int a = 0, slot = 0; a < q; a++)
                {
                    for (int b = 0; b <= a; b++)
                        result.Triangle[slot++][i] +=
                            mapped * vectors[a * q + k] * vectors[b * q + k] * scale[a] * scale[b];
                }
            }
        }

        return result;
    }

    private void Decompose(int row, double[] scale, double[] matrix, double[] vectors)
    {
        for (int slot = 0; slot < matrix.Length; slot++)
            matrix[slot] = this[slot / Order, slot % Order][row] * scale[slot / Order] * scale[slot % Order];
        Diagonalize(matrix, vectors, Order);
    }
}
