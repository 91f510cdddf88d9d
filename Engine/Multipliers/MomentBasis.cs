namespace GpuEstim.Engine.Multipliers;

/// <summary>
/// The moments in the form that a device should get them. Single precision cannot tell u from year·u, and would take
/// them for collinear. Such moments are first made orthogonal in double precision, which leaves each maximum as it is.
/// </summary>
internal sealed class MomentBasis
{
    // Bounds on the share of a moment's sum of squares that the earlier moments leave. Above the first, single
    // precision needs no help. Below the second, it could not form λ'g from the multipliers that would result.
    private const double ClearShare = 1e-4;
    private const double LeastShare = 1e-10;

    // Moment k is column k plus the sum over j < k of _loadings[k][j] times column j. Null if nothing was changed.
    private readonly double[][]? _loadings;

    public MomentBasis(double[][] moments, Precision precision)
    {
        Columns = moments;
        if (precision == Precision.Double || moments.Length == 1)
            return;

        // Gram–Schmidt: each column loses its projection on those before it.
        double[][] columns = new double[moments.Length][];
        double[][] loadings = new double[moments.Length][];
        bool needsHelp = false;
        for (int k = 0; k < moments.Length; k++)
        {
            columns[k] = [.. moments[k]];
            loadings[k] = new double[k];
            for (int j = 0; j < k; j++)
                loadings[k][j] = RemoveProjection(columns[k], onto: columns[j]);

            double share = Dot(columns[k], columns[k]) / Dot(moments[k], moments[k]);
            if (share < LeastShare)
                Array.Clear(columns[k]);
            else if (share < ClearShare)
                needsHelp = true;
        }

        if (needsHelp)
        {
            Columns = columns;
            _loadings = loadings;
        }
    }

    public double[][] Columns { get; }

    /// <summary>Turns multipliers of <see cref="Columns"/> into those of the moments, in place.</summary>
    public void Restore(double[][] lambda)
    {
        if (_loadings is null)
            return;
        for (int k = lambda.Length - 1; k > 0; k--)
        {
            for (int j = 0; j < k; j++)
                Subtract(lambda[j], _loadings[k][j], lambda[k]);
        }
    }

    private static double RemoveProjection(double[] column, double[] onto)
    {
        double squares = Dot(onto, onto);
        double loading = squares > 0 ? Dot(column, onto) / squares : 0;
        Subtract(column, loading, onto);
        return loading;
    }

    private static void Subtract(double[] column, double factor, double[] other)
    {
        for (int i = 0; i < column.Length; i++)
            column[i] -= factor * other[i];
    }

    private static double Dot(double[] a, double[] b)
    {
        double total = 0;
        for (int i = 0; i < a.Length; i++)
            total += a[i] * b[i];
        return total;
    }
}
