using GpuEstim.Engine.Contract;

namespace GpuEstim.Estimators.Numerics;

/// <summary>
/// Arithmetic on columns of n numbers. A <em>field</em> is q columns, one for each moment; a Jacobian is p fields in a
/// row. Long columns are spread over the run's threads, which changes no bit.
/// </summary>
internal static class Columns
{
    // What a row costs in one sweep, in the pair terms by which Workers decides to wake its threads.
    private const double RowCost = 2;

    /// <summary>A column whose every value is yet to be set.</summary>
    public static double[] Unfilled(int rows) => GC.AllocateUninitializedArray<double>(rows);

    /// <summary>The values are taken in order, on this thread.</summary>
    public static double[] Of(int rows, Func<int, double> value)
    {
        double[] column = Unfilled(rows);
        for (int i = 0; i < column.Length; i++)
            column[i] = value(i);
        return column;
    }

    /// <summary>A function of each value. Several threads may call it at once.</summary>
    public static double[] Map(this double[] column, Func<double, double> function)
    {
        double[] mapped = Unfilled(column.Length);
        InStripes(column.Length, (first, end) =>
        {
            for (int i = first; i < end; i++)
                mapped[i] = function(column[i]);
        });
        return mapped;
    }

    public static double[] Constant(int rows, double value)
    {
        double[] column = Unfilled(rows);
        InStripes(rows, (first, end) => column.AsSpan(first..end).Fill(value));
        return column;
    }

    public static double[] Copy(this double[] column)
    {
        double[] copy = Unfilled(column.Length);
        InStripes(column.Length, (first, end) => column.AsSpan(first..end).CopyTo(copy.AsSpan(first)));
        return copy;
    }

    public static double[] Times(this double[] a, double[] b)
    {
        double[] product = Unfilled(a.Length);
        InStripes(a.Length, (first, end) =>
            Sweeps.Multiply(product.AsSpan(first..end), a.AsSpan(first), b.AsSpan(first))
        );
        return product;
    }

    public static double[] Times(this double[] a, double factor)
    {
        double[] product = Unfilled(a.Length);
        InStripes(a.Length, (first, end) => Sweeps.Scale(product.AsSpan(first..end), factor, a.AsSpan(first)));
        return product;
    }

    public static double[][] Times(this double[][] columns, double[] b) =>
        Array.ConvertAll(columns, column => column.Times(b));

    public static double[] Over(this double[] a, double[] b)
    {
        double[] ratio = Unfilled(a.Length);
        InStripes(a.Length, (first, end) => Sweeps.Divide(ratio.AsSpan(first..end), a.AsSpan(first), b.AsSpan(first)));
        return ratio;
    }

    /// <summary>Multiplies a by b, in place.</summary>
    public static double[] MultiplyBy(this double[] a, double[] b)
    {
        InStripes(a.Length, (first, end) => Sweeps.Multiply(a.AsSpan(first..end), a.AsSpan(first), b.AsSpan(first)));
        return a;
    }

    /// <summary>Adds factor·b to a, in place.</summary>
    public static double[] Add(this double[] a, double factor, double[] b)
    {
        InStripes(a.Length, (first, end) => Sweeps.AddScaled(a.AsSpan(first..end), factor, b.AsSpan(first)));
        return a;
    }

    /// <summary>Adds the product of b and c to a, in place.</summary>
    public static double[] Add(this double[] a, double[] b, double[] c)
    {
        InStripes(a.Length, (first, end) => Sweeps.AddProduct(a.AsSpan(first..end), b.AsSpan(first), c.AsSpan(first)));
        return a;
    }

    /// <summary>start + Σ_k coefficients_k·columns_k, as a new column.</summary>
    public static double[] Combine(
        double[] start,
        IReadOnlyList<double[]> columns,
        IReadOnlyList<double> coefficients
    ) =>
        Combinations(
            [Unfilled(start.Length)],
            [start],
            [.. columns],
            [
                [.. coefficients],
            ]
        )[0];

    /// <summary>The same for several starts, each with its coefficients, in one pass over the columns.</summary>
    public static double[][] CombineEach(double[][] starts, double[][] columns, double[][] coefficients) =>
        Combinations(Array.ConvertAll(starts, start => Unfilled(start.Length)), starts, columns, coefficients);

    /// <summary>The same in place of the starts.</summary>
    public static double[][] AddToEach(double[][] starts, double[][] columns, double[][] coefficients) =>
        Combinations(starts, starts, columns, coefficients);

    public static double Dot(this double[] a, double[] b)
    {
        if (a.Length > Workers.StripeRows)
            return new InnerProducts([a], [b]).Totals()[0];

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
        double[] sum = Unfilled(a[0].Length);
        InStripes(sum.Length, (first, end) =>
        {
            Span<double> stripe = sum.AsSpan(first..end);
            Sweeps.Multiply(stripe, a[0].AsSpan(first), b[0].AsSpan(first));
            for (int c = 1; c < a.Length; c++)
                Sweeps.AddProduct(stripe, a[c].AsSpan(first), b[c].AsSpan(first));
        });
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
        for (int a = 0; a < moments; a++)
        {
            double[][] ofLeft = OfMoment(left, a, moments);
            double[][] ofRight = ReferenceEquals(left, right) ? ofLeft : OfMoment(right, a, moments);
            Matrix products = new InnerProducts(ofLeft, ofRight).AsMatrix();
            Sweeps.AddScaled(cross.AsColumnMajorArray(), 1, products.AsColumnMajorArray());
        }

        return cross;
    }

    /// <summary>The inner product of each of several fields with one more.</summary>
    public static Vector Project(double[][] fields, double[][] field) => Cross(fields, field, field.Length).Column(0);

    /// <summary>The fields Σ_l mix[k, l]·fields_l, one for each row k of the matrix.</summary>
    public static double[][] Mix(Matrix mix, double[][] fields, int moments = 1)
    {
        double[][] mixed = new double[mix.RowCount * moments][];
        if (mixed.Length == 0)
            return mixed;

        double[][] coefficients = mix.ToRowArrays();
        for (int a = 0; a < moments; a++)
        {
            double[][] sums = Array.ConvertAll(coefficients, _ => Unfilled(fields[0].Length));
            Combinations(sums, starts: null, OfMoment(fields, a, moments), coefficients);
            for (int k = 0; k < sums.Length; k++)
                mixed[k * moments + a] = sums[k];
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

    private static void InStripes(int rows, Action<int, int> body)
    {
        // Bootstraps of small samples come here very often.
        if (rows <= Workers.StripeRows)
            body(0, rows);
        else
            Workers.Current.ForRows(rows, RowCost, body);
    }

    // One moment's column from each field.
    private static double[][] OfMoment(double[][] fields, int moment, int moments)
    {
        double[][] columns = new double[fields.Length / moments][];
        for (int k = 0; k < columns.Length; k++)
            columns[k] = fields[k * moments + moment];
        return columns;
    }

    // Block by block, so that each column comes from memory once. Without starts the sums start from zero.
    private static double[][] Combinations(
        double[][] sums,
        double[][]? starts,
        double[][] columns,
        double[][] coefficients
    )
    {
        if (sums.Length == 0)
            return sums;

        void SumBlock(int first, int length)
        {
            for (int s = 0; s < sums.Length; s++)
            {
                Span<double> block = sums[s].AsSpan(first, length);
                if (starts is null)
                    block.Clear();
                else if (starts != sums)
                    starts[s].AsSpan(first, length).CopyTo(block);
                Sweeps.AddEachScaled(block, coefficients[s], columns, first);
            }
        }

        Workers.Current.ForRows(sums[0].Length, sums.Length * (columns.Length + 1), (start, end) =>
        {
            for (int first = start; first < end; first += Sweeps.BlockRows)
                SumBlock(first, Math.Min(Sweeps.BlockRows, end - first));
        });
        return sums;
    }
}
