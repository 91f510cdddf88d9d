using GpuEstim.Estimators.Models.Formulas;

namespace GpuEstim.Estimators.Models;

/// <summary>Moments computed by the caller's code.</summary>
internal sealed class DelegateModel(
    MomentFunction moments,
    MomentFunction? derivatives,
    int count,
    bool smooth,
    string[] columns,
    string[] given,
    (string, double)[] start
) : ParametricModel(start)
{
    private readonly int _count = Checked(count);
    private readonly Term[] _given = Conditioning.Parse(given);

    internal override IEnumerable<string> ColumnNames => columns.Concat(Formulas.Formula.NamesIn(_given));

    public override string ToString() => $"E[g({string.Join(", ", columns)}) | {string.Join(", ", given)}] = 0";

    internal override BoundModel Bind(Table table, IReadOnlyList<string> exact)
    {
        // Copies, so that a careless function cannot change the table.
        double[][] data = Array.ConvertAll(columns, name => table[name].Numbers().ToArray());
        double[][] Call(MomentFunction function, double[] theta, int outputs)
        {
            double[][] result = new double[outputs][];
            for (int k = 0; k < outputs; k++)
                result[k] = new double[table.RowCount];
            function(theta, data, result);
            return result;
        }

        double[][] MomentsAt(Vector theta) => Call(moments, theta.AsArray(), _count);
        double[][] DerivativesAt(double[] theta) => Call(derivatives, theta, _count * theta.Length);
        return new FunctionModel(table, this, exact, MomentsAt, derivatives is null ? null : DerivativesAt)
        {
            Names = Parameters,
            MomentCount = _count,
            Start = Vector.Build.DenseOfArray(Start),
            Given = new(_given, table, exact),
            Exogenous = new bool[Parameters.Length],
            Linear = new bool[Parameters.Length],
            IsSmooth = smooth,
        };
    }

    private static int Checked(int count)
    {
        CheckCount(count);
        return count;
    }
}
