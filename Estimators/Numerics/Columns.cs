namespace GpuEstim.Estimators.Numerics;

/// <summary>
/// Arithmetic on columns of n numbers. A <em>field</em> is q columns, one for each moment; a Jacobian is p fields in a
/// row.
/// </summary>
internal static class Columns
{
    public static double[] Of(int rows, Func<int, double> value)
    {
        double[] column = Unfilled(rows);
        for (int i = 0; i < column.Length; i++)
            column[i] = value(i);
        return column;
    }

    public static double[] Constant(int rows, double value)
    {
        double[] column = Unfilled(rows);
        Array.Fill(column, value);
        return column;
    }

    public static double[] Copy(this double[] column)
    {
        double[] copy = Unfilled(column.Length);
        column.CopyTo(copy, 0);
        return copy;
    }

    public static double[] Times(this double[] a, double[] b)
    {
        double[] product = Unfilled(a.Length);
        for (int i = 0; i < product.Length; i++)
            product[i] = a[i] * b[i];
        return product;
    }

    public static double[] Times(this double[] a, double factor)
    {
        double[] product = Unfilled(a.Length);
        for (int i = 0; i < product.Length; i++)
            product[i] = a[i] * factor;
        return product;
    }

    public static double[][] Times(this double[][] columns, double[] b) =>
        Array.ConvertAll(columns, column => column.Times(b));

    public static double[] Over(this double[] a, double[] b)
    {
        double[] ratio = Unfilled(a.Length);
        for (int i = 0; i < ratio.Length; i++)
            ratio[i] = a[i] / b[i];
        return ratio;
    }

    /// <summary>Adds factor·b to a, in place.</summary>
    public static double[] Add(this double[] a, double factor, double[] b)
    {
        Sweeps.AddScaled(a, factor, b);
        return a;
    }

    /// <summary>Adds the product of b and c to a, in place.</summary>
    public static double[] Add(this double[] a, double[] b, double[] c)
    {
        Sweeps.AddProduct(a, b, c);
        return a;
    }

    /// <summary>start + Σ_k coefficients_k·columns_k, as a new column.</summary>
    public static double[] Combine(double[] start, IReadOnlyList<double[]> columns, IReadOnlyList<double> coefficients)
    {
        double[] sum = start.Copy();
        AddCombination(sum, columns, coefficients);
        return sum;
    }

    public static double Dot(this double[] a, double[] b)
    {
        double total = 0;
        for (int first = 0; first < a.Length; first += Sweeps.BlockRows)
            total = Sweeps.AddDot(total, Sweeps.Block(a, first), Sweeps.Block(b, first));
        return total;
    }

    public static double[][] Field(this double[][] fields, int k, int moments) =>
        fields[(k * moments)..((k + 1) * moments)];

    /// <summary>For each row, the inner product of two fields.</summary>
    public static double[] RowDot(double[][] a, double[][] b)
    {
        double[] sum = a[0].Times(b[0]);
        for (int c = 1; c < a.Length; c++)
            sum.Add(a[c], b[c]);
        return sum;
    }

    /// <summary>For each of several fields, its row-by-row inner product with one more.</summary>
    public static double[][] RowDots(double[][] fields, double[][] field)
    {
        double[][] dots = new double[fields.Length / field.Length][];
        for (int k = 0; k < dots.Length; k++)
            dots[k] = RowDot(fields.Field(k, field.Length), field);
        return dots;
    }

    /// <summary>The inner products, over rows and moments, of each left field with each right one.</summary>
    public static Matrix Cross(double[][] left, double[][] right, int moments = 1)
    {
        Matrix cross = Matrix.Build.Dense(left.Length / moments, right.Length / moments);
        bool isSymmetric = ReferenceEquals(left, right);
        for (int a = 0; a < moments; a++)
        {
            double[][] dots = AllDots(OfMoment(left, a, moments), OfMoment(right, a, moments), isSymmetric);
            for (int k = 0; k < cross.RowCount; k++)
            {
                for (int l = 0; l < cross.ColumnCount; l++)
                    cross[k, l] += isSymmetric && l < k ? dots[l][k] : dots[k][l];
            }
        }

        return cross;
    }

    /// <summary>The inner product of each of several fields with one more.</summary>
    public static Vector Project(double[][] fields, double[][] field) => Cross(fields, field, field.Length).Column(0);

    /// <summary>The fields Σ_l mix[k, l]·fields_l, one for each row k of the matrix.</summary>
    public static double[][] Mix(Matrix mix, double[][] fields, int moments = 1)
    {
        double[][] mixed = new double[mix.RowCount * moments][];
        for (int k = 0; k < mix.RowCount; k++)
        {
            for (int a = 0; a < moments; a++)
            {
                double[] sum = new double[fields[0].Length];
                AddCombination(sum, OfMoment(fields, a, moments), mix.Row(k).AsArray());
                mixed[k * moments + a] = sum;
            }
        }

        return mixed;
    }

    public static double SumOfSquares(double[][] columns)
    {
        double sum = 0;
        foreach (double[] column in columns)
            sum += column.Dot(column);
        return sum;
    }

    public static double RootMeanSquare(params double[][] columns) =>
        Math.Sqrt(SumOfSquares(columns) / columns[0].Length);

    /// <summary>The first row at which some column is NaN or infinite, or −1.</summary>
    public static int FirstNonFinite(params double[][] columns)
    {
        int first = -1;
        foreach (double[] column in columns)
        {
            int row = FirstNonFiniteIn(column);
            if (row >= 0 && (first < 0 || row < first))
                first = row;
        }

        return first;
    }

    private static int FirstNonFiniteIn(double[] column)
    {
        for (int i = 0; i < column.Length; i++)
        {
            if (!double.IsFinite(column[i]))
                return i;
        }

        return -1;
    }

    private static double[] Unfilled(int rows) => GC.AllocateUninitializedArray<double>(rows);

    // One moment's column from each field.
    private static double[][] OfMoment(double[][] fields, int moment, int moments)
    {
        double[][] columns = new double[fields.Length / moments][];
        for (int k = 0; k < columns.Length; k++)
            columns[k] = fields[k * moments + moment];
        return columns;
    }

    // This and the next go block by block, so that each column comes from memory once.
    private static void AddCombination(double[] sum, IReadOnlyList<double[]> columns, IReadOnlyList<double> factors)
    {
        for (int first = 0; first < sum.Length; first += Sweeps.BlockRows)
        {
            Span<double> block = sum.AsSpan(first, Math.Min(Sweeps.BlockRows, sum.Length - first));
            for (int k = 0; k < columns.Count; k++)
                Sweeps.AddScaled(block, factors[k], columns[k].AsSpan(first));
        }
    }

    private static double[][] AllDots(double[][] left, double[][] right, bool upperOnly)
    {
        double[][] dots = Array.ConvertAll(left, _ => new double[right.Length]);
        int rows = left.Length == 0 ? 0 : left[0].Length;
        for (int first = 0; first < rows; first += Sweeps.BlockRows)
        {
            for (int k = 0; k < left.Length; k++)
            {
                for (int l = upperOnly ? k : 0; l < right.Length; l++)
                    dots[k][l] = Sweeps.AddDot(dots[k][l], Sweeps.Block(left[k], first), right[l].AsSpan(first));
            }
        }

        return dots;
    }
}
