using GpuEstim.Engine.Contract;

namespace GpuEstim.Estimators.Numerics;

/// <summary>A symmetric q × q matrix for every row, held as the columns of its lower triangle.</summary>
internal sealed class RowMatrices(double[][] triangle)
{
    private const double SmallestRelativeEigenvalue = 1e-12;
    private const double SmallestVariance = 1e-300;

    // What one element of a matrix costs to invert, in the pair terms by which Workers decides to wake its threads.
    private const double ElementCost = 25;

    public double[][] Triangle => triangle;

    public int Order { get; } = (int)Math.Sqrt(2 * triangle.Length);

    /// <summary>True for the rows whose matrix was singular when it was inverted.</summary>
    public bool[] Singular { get; private init; } = [];

    private int Rows => triangle[0].Length;

    public double[] this[int a, int b] => triangle[a >= b ? Slot(a, b) : Slot(b, a)];

    /// <summary>The triangle of g g' for every row.</summary>
    public static double[][] Outer(double[][] field)
    {
        double[][] products = new double[field.Length * (field.Length + 1) / 2][];
        for (int a = 0; a < field.Length; a++)
        {
            for (int b = 0; b <= a; b++)
                products[Slot(a, b)] = field[b].Times(field[a]);
        }

        return products;
    }

    /// <summary>Multiplies each of several fields by the matrices.</summary>
    public double[][] Apply(double[][] fields)
    {
        double[][] products = new double[fields.Length][];
        double[][] matrixRow = new double[Order][];
        for (int a = 0; a < Order; a++)
        {
            for (int b = 0; b < Order; b++)
                matrixRow[b] = this[a, b];
            for (int k = 0; k < fields.Length / Order; k++)
                products[k * Order + a] = Columns.RowDot(matrixRow, fields.Field(k, Order));
        }

        return products;
    }

    /// <summary>For every row, the trace of the product with another matrix.</summary>
    public double[] Trace(RowMatrices other)
    {
        double[] trace = new double[Rows];
        for (int a = 0; a < Order; a++)
        {
            for (int b = 0; b < Order; b++)
                trace.Add(this[a, b], other[a, b]);
        }

        return trace;
    }

    /// <summary>The inverses. Where a matrix is singular, the directions in which it vanishes are left out.</summary>
    public RowMatrices Inverse()
    {
        if (Order == 1)
            return MapNumbers(value => 1 / value, whereSingular: 0);
        RowMatrices result = Blank();
        InStripes((first, end) => Invert(result, first, end));
        return result;
    }

    /// <summary>The symmetric inverse roots, and the identity where a matrix is not positive definite.</summary>
    public RowMatrices InverseRoot()
    {
        if (Order == 1)
            return MapNumbers(value => 1 / Math.Sqrt(value), whereSingular: 1);
        RowMatrices result = Blank();
        InStripes((first, end) => InvertRoots(result, first, end));
        return result;
    }

    private static int Slot(int a, int b) => a * (a + 1) / 2 + b;

    private void InStripes(Action<int, int> body) => Workers.Current.ForRows(Rows, ElementCost * Order * Order, body);

    private void Invert(RowMatrices result, int first, int end)
    {
        Jacobi eigen = new(Order);
        double[] scale = new double[Order];
        for (int row = first; row < end; row++)
        {
            result.Singular[row] = !DecomposeCorrelations(row, scale, eigen);
            for (int k = 0; k < Order; k++)
            {
                double inverse = eigen.Eigenvalue(k) > SmallestRelativeEigenvalue ? 1 / eigen.Eigenvalue(k) : 0;
                result.AddOuter(row, inverse, eigen, k, scale);
            }
        }
    }

    private void InvertRoots(RowMatrices result, int first, int end)
    {
        Jacobi eigen = new(Order);
        double[] scale = new double[Order];
        double[] unscaled = Columns.Constant(Order, 1);
        for (int row = first; row < end; row++)
        {
            // Singularity is judged on the correlations, but a symmetric root must be taken of the matrix itself.
            result.Singular[row] = !DecomposeCorrelations(row, scale, eigen);
            Decompose(row, unscaled, eigen);
            for (int k = 0; k < Order; k++)
            {
                double inverseRoot = result.Singular[row] ? 1 : 1 / Math.Sqrt(eigen.Eigenvalue(k));
                result.AddOuter(row, inverseRoot, eigen, k, unscaled);
            }
        }
    }

    private RowMatrices Blank() => new(Array.ConvertAll(triangle, _ => new double[Rows])) { Singular = new bool[Rows] };

    // For matrices of order 1.
    private RowMatrices MapNumbers(Func<double, double> function, double whereSingular)
    {
        RowMatrices result = Blank();
        double[] values = triangle[0];
        InStripes(
            (first, end) =>
            {
                for (int row = first; row < end; row++)
                {
                    result.Singular[row] = !(values[row] > SmallestVariance);
                    result.Triangle[0][row] = result.Singular[row] ? whereSingular : function(values[row]);
                }
            }
        );
        return result;
    }

    // Fills the scale that turns a row's matrix into correlations, and tells whether those are positive definite.
    private bool DecomposeCorrelations(int row, double[] scale, Jacobi eigen)
    {
        for (int a = 0; a < Order; a++)
        {
            double variance = triangle[Slot(a, a)][row];
            scale[a] = variance > SmallestVariance ? 1 / Math.Sqrt(variance) : 0;
        }

        Decompose(row, scale, eigen);
        bool isDefinite = true;
        for (int k = 0; k < Order; k++)
            isDefinite &= eigen.Eigenvalue(k) > SmallestRelativeEigenvalue;
        return isDefinite;
    }

    private void Decompose(int row, double[] scale, Jacobi eigen)
    {
        for (int a = 0; a < Order; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                double value = triangle[Slot(a, b)][row];
                eigen.Set(a, b, value * scale[a] * scale[b]);
                eigen.Set(b, a, value * scale[b] * scale[a]);
            }
        }

        eigen.Diagonalize();
    }

    // Adds factor·vv' to a row's matrix, for v the scaled eigenvector k.
    private void AddOuter(int row, double factor, Jacobi eigen, int k, double[] scale)
    {
        for (int a = 0; a < Order; a++)
        {
            double left = factor * eigen.Eigenvector(a, k);
            for (int b = 0; b <= a; b++)
                triangle[Slot(a, b)][row] += left * eigen.Eigenvector(b, k) * scale[a] * scale[b];
        }
    }
}
