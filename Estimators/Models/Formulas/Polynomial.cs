using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>
/// R's poly(). Unless raw, the columns are orthogonal to each other and to a constant, and have length one. They
/// follow the recurrence p[k+1] = ((x − centre[k])·p[k] − norm[k]·p[k−1]) / norm[k+1].
/// </summary>
internal sealed class Polynomial : Expansion
{
    private readonly List<double> _centres = [];
    private readonly List<double> _norms = [];

    public Polynomial(Variable variable, Table table)
        : base(variable)
    {
        if (variable.IsRaw)
            return;

        double[] x = Design.Numbers(variable, table);
        Require.That(
            x.DistinctUpTo(variable.Degree + 1) > variable.Degree,
            "collinear",
            $"{variable.Label} needs more than {variable.Degree} distinct values in the rows used. Lower the degree."
        );

        _norms.Add(Math.Sqrt(x.Length));
        double[] previous = new double[x.Length];
        double[] current = Columns.Constant(x.Length, 1 / _norms[0]);
        for (int k = 0; k < variable.Degree; k++)
        {
            _centres.Add(x.Times(current).Dot(current));
            double[] next = Step(k, x, current, previous);
            _norms.Add(Math.Sqrt(next.Dot(next)));
            previous = current;
            current = next.Times(1 / _norms[k + 1]);
        }
    }

    public override int Count => Variable.Degree;

    // R numbers the columns only if there are several.
    public override string NameOf(int place) => Count == 1 ? Variable.Label : $"{Variable.Label}{place + 1}";

    public override double[] ColumnOf(double[] values, int place)
    {
        if (Variable.IsRaw)
            return Columns.Of(values.Length, i => Math.Pow(values[i], place + 1));

        double[] previous = new double[values.Length];
        double[] current = Columns.Constant(values.Length, 1 / _norms[0]);
        for (int k = 0; k <= place; k++)
        {
            double[] next = Step(k, values, current, previous);
            previous = current;
            current = next.Times(1 / _norms[k + 1]);
        }

        return current;
    }

    private double[] Step(int k, double[] x, double[] current, double[] previous) =>
        Columns.Of(x.Length, i => (x[i] - _centres[k]) * current[i] - _norms[k] * previous[i]);
}
