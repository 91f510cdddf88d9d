using System.Runtime.Intrinsics;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Estimators.Numerics;

/// <summary>
/// Arithmetic on columns of n numbers. A <em>field</em> is q columns, one for each moment; a Jacobian is p fields in a row.
/// </summary>
internal static class Columns
{
    public static double[] Of(int rows, Func<int, double> value)
    {
        double[] column = GC.AllocateUninitializedArray<double>(rows);
        for (int i = 0; i < column.Length; i++)
            column[i] = value(i);
        return column;
    }

    public static double[] Constant(int rows, double value)
    {
        double[] column = GC.AllocateUninitializedArray<double>(rows);
        Array.Fill(column, value);
        return column;
    }

    public static double[] Times(this double[] a, double[] b)
    {
        double[] product = GC.AllocateUninitializedArray<double>(a.Length);
        for (int i = 0; i < product.Length; i++)
            product[i] = a[i] * b[i];
        return product;
    }

    public static double[] Times(this double[] a, double factor) => Of(a.Length, i => a[i] * factor);

    public static double[] Over(this double[] a, double[] b) => Of(a.Length, i => a[i] / b[i]);

    public static double[][] Times(this double[][] columns, double[] b) =>
        Array.ConvertAll(columns, column => column.Times(b));

    /// <summary>Adds factor·b to a, in place.</summary>
    public static double[] Add(this double[] a, double factor, double[] b)
    {
        for (int i = 0; i < a.Length; i++)
            a[i] += factor * b[i];
        return a;
    }

    /// <summary>Adds the product of b and c to a, in place.</summary>
    public static double[] Add(this double[] a, double[] b, double[] c)
    {
        for (int i = 0; i < a.Length; i++)
            a[i] += b[i] * c[i];
        return a;
    }

    /// <summary>start + Σ_k coefficients_k·columns_k, as a new column.</summary>
    public static double[] Combine(double[] start, IReadOnlyList<double[]> columns, IReadOnlyList<double> coefficients)
    {
        double[] sum = [.. start];
        for (int k = 0; k < columns.Count; k++)
            sum.Add(coefficients[k], columns[k]);
        return sum;
    }

    /// <summary>Summed in blocks to limit rounding, and at a fixed width so that every machine gets the same bits.</summary>
    public static double Dot(this double[] a, double[] b)
    {
        const int Block = 512;
        double total = 0;
        int i = 0;
        while (i + 4 <= a.Length)
        {
            Vector128<double> even = default,
                odd = default;
            for (int end = Math.Min(i + Block, a.Length); i + 4 <= end; i += 4)
            {
                even += Vector128.Create(a, i) * Vector128.Create(b, i);
                odd += Vector128.Create(a, i + 2) * Vector128.Create(b, i + 2);
            }

            total += Vector128.Sum(even + odd);
        }

        for (; i < a.Length; i++)
            total += a[i] * b[i];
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
    public static double[][] RowDots(double[][] fields, double[][] field) =>
        [
            .. Enumerable
                .Range(0, fields.Length / field.Length)
                .Select(k => RowDot(fields.Field(k, field.Length), field)),
        ];

    /// <summary>The inner products, over rows and moments, of each left field with each right one.</summary>
    public static Matrix Cross(double[][] left, double[][] right, int moments = 1)
    {
        Matrix cross = Matrix.Build.Dense(left.Length / moments, right.Length / moments);
        for (int k = 0; k < cross.RowCount; k++)
        {
            for (int l = 0; l < cross.ColumnCount; l++)
            {
                bool mirrored = l < k && ReferenceEquals(left, right);
                for (int a = 0; a < moments && !mirrored; a++)
                    cross[k, l] += left[k * moments + a].Dot(right[l * moments + a]);
                cross[k, l] = mirrored ? cross[l, k] : cross[k, l];
            }
        }

        return cross;
    }

    /// <summary>The inner product of each of several fields with one more.</summary>
    public static Vector Project(double[][] fields, double[][] field) => Cross(fields, field, field.Length).Column(0);

    /// <summary>The fields Σ_l mix[k, l]·fields_l, one for each row k of the matrix.</summary>
    public static double[][] Mix(Matrix mix, double[][] fields, int moments = 1) =>
        [
            .. Enumerable
                .Range(0, mix.RowCount * moments)
                .Select(slot =>
                    Combine(
                        new double[fields[0].Length],
                        [.. fields.Where((_, l) => l % moments == slot % moments)],
                        mix.Row(slot / moments).AsArray()
                    )
                ),
        ];

    public static double SumOfSquares(double[][] columns) => columns.Sum(column => column.Dot(column));

    public static double RootMeanSquare(params double[][] columns) =>
        Math.Sqrt(SumOfSquares(columns) / columns[0].Length);

    public static double[] Centred(this double[] column)
    {
        double mean = column.Average();
        return Of(column.Length, i => column[i] - mean);
    }

    public static double StandardDeviation(this double[] column) =>
        column.Length < 2 ? 0 : RootMeanSquare(column.Centred()) * Math.Sqrt(column.Length / (column.Length - 1.0));

    /// <summary>By linear interpolation between order statistics, as R and NumPy do.</summary>
    public static double[] Quantiles(this double[] column, params double[] levels)
    {
        int[] order = Ordering.ByColumns([column]);
        return Array.ConvertAll(levels, level =>
        {
            double place = level * (order.Length - 1),
                below = column[order[(int)place]];
            return below + (place - (int)place) * (column[order[Math.Min((int)place + 1, order.Length - 1)]] - below);
        });
    }

    /// <summary>The standard deviation, or less where the quartiles show that outliers inflate it.</summary>
    public static double Spread(this double[] column) =>
        column.Quantiles(0.25, 0.75) is [double low, double high] && high > low
            ? Math.Min(column.StandardDeviation(), (high - low) / 1.349)
            : column.StandardDeviation();

    /// <summary>The number of distinct values, counting no further than <paramref name="enough"/>.</summary>
    public static int DistinctUpTo(this double[] column, int enough)
    {
        List<double> seen = [];
        for (int i = 0; i < column.Length && seen.Count < enough; i++)
        {
            if (!seen.Contains(column[i]))
                seen.Add(column[i]);
        }

        return seen.Count;
    }

    /// <summary>The first row at which some column is NaN or infinite, or −1.</summary>
    public static int FirstNonFinite(params double[][] columns)
    {
        // As an unsigned number, −1 comes after every row.
        uint first = uint.MaxValue;
        foreach (double[] column in columns)
            first = Math.Min(first, (uint)Array.FindIndex(column, value => !double.IsFinite(value)));
        return (int)first;
    }
}
