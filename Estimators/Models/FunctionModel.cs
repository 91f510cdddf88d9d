using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models;

/// <summary>Moments given as a function of θ. Derivatives that do not come with it are taken by differences.</summary>
internal sealed class FunctionModel(
    Table table,
    Model source,
    IReadOnlyList<string> exact,
    Func<Vector, double[][]> moments,
    Func<double[], double[][]>? derivatives
) : BoundModel(table)
{
    // A smooth moment is differenced over a step that changes it by this share of its square.
    private const double SmallShare = 1e-10;
    private const double LeastRelativeStep = 1e-9;
    private const double LargestShare = 0.8;
    private const int MostTrials = 30;
    private const double LargestChange = 10;

    private double[]? _steps;
    private double[][]? _constantJacobian;

    public override double[][] Moments(Vector theta) => moments(theta);

    public override double[][] Jacobian(Vector theta)
    {
        if (derivatives is null)
            return IsSmooth ? Differences(theta) : WideDifferences(theta);
        if (!IsLinear)
            return derivatives(theta.AsArray());

        _constantJacobian ??= derivatives(theta.AsArray());
        return _constantJacobian;
    }

    public override BoundModel Select(int[] rows) => source.Bind(Table.Select(Table.Columns, rows), exact);

    private double[][] Differences(Vector theta)
    {
        _steps ??= Columns.Of(ParameterCount, k => StepThatChanges(Start, Axis(k), SmallShare));
        List<double[]> jacobian = [];
        for (int k = 0; k < ParameterCount; k++)
        {
            double step = Math.Max(_steps[k], LeastRelativeStep * Math.Abs(theta[k]));
            jacobian.AddRange(Difference(theta, Axis(k), step));
        }

        return [.. jacobian];
    }

    // Along the axes two slopes can be nearly collinear, so a second round takes directions that the first shows to be
    // distinct.
    private double[][] WideDifferences(Vector theta)
    {
        double[][] alongAxes = WideDifferences(theta, Matrix.Build.DenseIdentity(ParameterCount));
        Symmetric gram = new(Columns.Cross(alongAxes, alongAxes, MomentCount));
        if (!gram.IsPositiveDefinite)
            return alongAxes;

        Matrix distinct = gram.InverseRoot();
        return Columns.Mix(distinct.Inverse().Transpose(), WideDifferences(theta, distinct), MomentCount);
    }

    // Across a step that makes a share of the rows jump, the mean difference estimates the slope of E[g | x].
    private double[][] WideDifferences(Vector theta, Matrix directions)
    {
        double share = Math.Min(3 * Math.Pow(Rows, -1.0 / 3), LargestShare);
        List<double[]> slopes = [];
        foreach (Vector direction in directions.EnumerateColumns())
            slopes.AddRange(Difference(theta, direction, StepThatChanges(theta, direction, share)));
        return [.. slopes];
    }

    // The half-step at which the squared change in the moments is about a given share of their square.
    private double StepThatChanges(Vector theta, Vector direction, double share)
    {
        double wanted = share * Columns.SumOfSquares(Moments(theta));
        double tooShort = 0;
        double tooLong = double.PositiveInfinity;
        double step = IsSmooth ? 1e-5 : 0.1;
        for (int trial = 0; trial < MostTrials; trial++)
        {
            double ratio = 4 * step * step * Columns.SumOfSquares(Difference(theta, direction, step)) / wanted;
            bool isCloseEnough = ratio is > 0.8 and < 1.25;
            if (isCloseEnough)
                break;

            if (ratio < 1)
                tooShort = step;
            else
                tooLong = step;
            bool isBracketed = tooLong / tooShort < 1.05;
            bool hasNoEffect = IsSmooth && ratio == 0 && trial > 2;
            if (isBracketed || hasNoEffect)
                break;

            double next = step / Excess(ratio);
            step = next > tooShort && next < tooLong ? next : Math.Sqrt(tooShort * tooLong);
        }

        return step;
    }

    // How many times too long a step was. The squared change grows with its square, or for jumps with the step itself.
    private double Excess(double ratio)
    {
        if (double.IsNaN(ratio))
            return LargestChange;
        return Math.Clamp(IsSmooth ? Math.Sqrt(ratio) : ratio, 1 / LargestChange, LargestChange);
    }
}
