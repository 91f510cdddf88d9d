using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models;

/// <summary>Moments given as a function of θ. Where no derivatives come with it, they are taken by differences.</summary>
internal sealed class FunctionModel(
    Table table,
    Model source,
    IReadOnlyList<string> exact,
    Func<Vector, double[][]> moments,
    Func<double[], double[][]>? derivatives
) : BoundModel(table)
{
    private double[]? _steps;
    private double[][]? _constantJacobian;

    public override double[][] Moments(Vector theta) => moments(theta);

    public override double[][] Jacobian(Vector theta) =>
        derivatives is null
            ? IsSmooth
                ? Differences(theta)
                : WideDifferences(theta)
            : IsLinear
                ? _constantJacobian ??= derivatives(theta.AsArray())
                : derivatives(theta.AsArray());

    public override BoundModel Select(int[] rows) => source.Bind(Table.Select(Table.Columns, rows), exact);

    private double[][] Differences(Vector theta)
    {
        _steps ??= Columns.Of(ParameterCount, k => StepThatChanges(Start, Axis(k), 1e-10));
        return
        [
            .. _steps.SelectMany((step, k) => Difference(theta, Axis(k), Math.Max(step, 1e-9 * Math.Abs(theta[k])))),
        ];
    }

    // Across a step that makes a share of the rows jump, the mean difference estimates the slope of E[g | x].
    // Along the axes two slopes can be nearly collinear, so a second round takes directions that the first shows to be distinct.
    private double[][] WideDifferences(Vector theta)
    {
        double share = Math.Min(3 * Math.Pow(Rows, -1.0 / 3), 0.8);
        double[][] Along(Matrix directions) =>
            [
                .. directions
                    .EnumerateColumns()
                    .SelectMany(direction => Difference(theta, direction, StepThatChanges(theta, direction, share))),
            ];
        double[][] first = Along(Matrix.Build.DenseIdentity(ParameterCount));
        Symmetric gram = new(Columns.Cross(first, first, MomentCount));
        if (!gram.IsPositiveDefinite)
            return first;
        Matrix distinct = gram.InverseRoot();
        return Columns.Mix(distinct.Inverse().Transpose(), Along(distinct), MomentCount);
    }

    // The half-step at which the squared change in the moments is about a given share of their square.
    private double StepThatChanges(Vector theta, Vector direction, double share)
    {
        double wanted = share * Columns.SumOfSquares(Moments(theta)),
            low = 0,
            high = double.PositiveInfinity,
            step = IsSmooth ? 1e-5 : 0.1;
        for (int trial = 0; trial < 30; trial++)
        {
            double ratio = 4 * step * step * Columns.SumOfSquares(Difference(theta, direction, step)) / wanted;
            if (ratio is > 0.8 and < 1.25)
                break;
            (low, high) = ratio < 1 ? (step, high) : (low, step);
            double next =
                step
                / Math.Clamp(
                    double.IsNaN(ratio) ? 10
                        : IsSmooth ? Math.Sqrt(ratio)
                        : ratio,
                    0.1,
                    10
                );
            if (high / low < 1.05 || IsSmooth && ratio == 0 && trial > 2)
                break;
            step = next > low && next < high ? next : Math.Sqrt(low * high);
        }

        return step;
    }
}
