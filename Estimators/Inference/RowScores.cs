using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Inference;

/// <summary>
/// Scores or influences s_j = M (d_j, c_j f_j), as columns d, further columns c with a factor f, and a matrix M. Their
/// totals by cluster are M times those of the parts, so a variance with many controls never forms their columns.
/// </summary>
internal sealed class RowScores
{
    // What adding a row to its group costs, in the pair terms by which Workers decides to wake its threads.
    private const double RowCost = 2;

    private readonly double[][] _plain;
    private readonly double[][] _scaled;
    private readonly double[] _factor;
    private readonly Matrix? _mix;

    /// <summary>Columns that are the scores as they stand.</summary>
    public RowScores(double[][] columns)
        : this(columns, [], [], null) { }

    /// <param name="plain">d.</param>
    /// <param name="scaled">c.</param>
    /// <param name="factor">f.</param>
    /// <param name="mix">M, or null for the identity.</param>
    public RowScores(double[][] plain, double[][] scaled, double[] factor, Matrix? mix)
    {
        _plain = plain;
        _scaled = scaled;
        _factor = factor;
        _mix = mix;
    }

    /// <summary>The length of each s_j.</summary>
    public int Count => _mix?.RowCount ?? Parts;

    public int Rows => _plain.Length > 0 ? _plain[0].Length : _factor.Length;

    public bool IsFormed => _mix is null && _scaled.Length == 0;

    private int Parts => _plain.Length + _scaled.Length;

    private Matrix Mix => _mix ?? Matrix.Build.DenseIdentity(Parts);

    /// <summary>The scores c_j f_j.</summary>
    public static RowScores Products(double[][] columns, double[] factor) => new([], columns, factor, mix: null);

    /// <summary>One column for each entry of s.</summary>
    public double[][] Formed() => Mixed([.. _plain, .. _scaled.Times(_factor)]);

    /// <summary>For each entry of s, its total in each group.</summary>
    public double[][] Totals(Grouping groups)
    {
        double[][] totals = new double[Parts][];
        Workers.Current.For(Parts, RowCost * Parts * groups.OfRow.Length, part =>
        {
            if (part < _plain.Length)
                totals[part] = groups.Totals(_plain[part]);
            else
                totals[part] = TotalsOfProducts(groups, _scaled[part - _plain.Length], _factor);
        });
        return Mixed(totals);
    }

    /// <summary>Some of the rows.</summary>
    public RowScores Slice(int first, int end)
    {
        double[][] plain = Array.ConvertAll(_plain, column => column[first..end]);
        double[][] scaled = Array.ConvertAll(_scaled, column => column[first..end]);
        return new(plain, scaled, scaled.Length > 0 ? _factor[first..end] : [], _mix);
    }

    /// <summary>Some of the entries of s.</summary>
    public RowScores Entries(int first, int count)
    {
        if (IsFormed)
            return new(_plain[first..(first + count)]);
        return new(_plain, _scaled, _factor, Mix.SubMatrix(first, count, 0, Parts));
    }

    /// <summary>(ψ_j, s_j + Bψ_j): the scores after some others, ψ, on which they also depend.</summary>
    /// <param name="leading">The columns of ψ.</param>
    /// <param name="slopes">The columns of B.</param>
    public RowScores After(double[][] leading, double[][] slopes)
    {
        int lead = leading.Length;
        Matrix mix = Matrix.Build.Dense(lead + Count, lead + Parts);
        for (int k = 0; k < lead; k++)
        {
            mix[k, k] = 1;
            for (int entry = 0; entry < Count; entry++)
                mix[lead + entry, k] = slopes[k][entry];
        }

        mix.SetSubMatrix(lead, lead, Mix);
        return new([.. leading, .. _plain], _scaled, _factor, mix);
    }

    private static double[] TotalsOfProducts(Grouping groups, double[] column, double[] factor)
    {
        double[] totals = new double[groups.Count];
        int[] groupOf = groups.OfRow;
        for (int row = 0; row < groupOf.Length; row++)
            totals[groupOf[row]] += column[row] * factor[row];
        return totals;
    }

    private double[][] Mixed(double[][] parts) => _mix is null ? parts : Columns.Mix(_mix, parts);
}
