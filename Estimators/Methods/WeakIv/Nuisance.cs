using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The Jun–Pinkse test at one value of the parameter of interest, for any smooth moment. Nuisance parameters that are
/// linear and exogenous are projected out. Any others are estimated with nearest-neighbour instruments ĥ, from Σ ĥ m = 0.
/// </summary>
internal sealed class Nuisance(
    Run run,
    BoundModel model,
    int parameter,
    JunPinkse statistic,
    Basis? controls,
    Constraints box
)
{
    private const int MostSteps = 100;

    private readonly int[] _others = [.. Enumerable.Range(0, model.ParameterCount).Where(k => k != parameter)];
    private double[][]? _constantMeans;

    /// <summary>Set once the nuisance parameters could not be solved for at some value.</summary>
    public bool Failed { get; private set; }

    /// <summary>NaN where the moment is not finite, the nuisance parameters have no solution, or the variance is not positive.</summary>
    public (double Statistic, double PValue) At(double value)
    {
        run.CountEvaluations(1);
        double[] outcome = run.Journal.Remember([value], () =>
        {
            Vector theta = BoundModel.Moved(model.Start, parameter, value - model.Start[parameter]);
            (double t, double p)? result = controls is null ? WithEstimated(theta) : WithControls(theta, controls);
            return [result?.t ?? double.NaN, result?.p ?? double.NaN, result is null ? 1 : 0];
        });
        Failed |= outcome[2] == 1;
        return (outcome[0], outcome[1]);
    }

    /// <summary>Refuses nuisance parameters that the instruments do not identify at the start.</summary>
    public void RequireIdentified()
    {
        double[][] slopes = Geometry.Gather(model.Jacobian(model.Start), _others),
            instruments = controls is null ? Geometry.Gather(Means(model.Start), _others) : slopes;
        if (new Basis(instruments).Dependent.Concat(new Basis(slopes).Dependent).ToArray() is [int dependent, ..])
        {
            throw new InputException(
                $"The nuisance parameter '{model.Names[_others[dependent]]}' is not identified: given the instruments, its effect repeats the others' or is zero at the start. "
                    + "Remove it, add an instrument, or give another --start."
            );
        }
    }

    private double[][] Means(Vector theta) =>
        model.IsLinear
            ? _constantMeans ??= statistic.Means(model.Jacobian(theta))
            : statistic.Means(model.Jacobian(theta));

    private (double, double)? WithControls(Vector theta, Basis basis)
    {
        double[] moment = model.Moments(theta)[0],
            slope = model.Jacobian(theta)[parameter];
        if (Columns.FirstNonFinite(moment, slope) >= 0)
            return null;
        slope = basis.Residual(slope);
        return statistic.Test(basis.Residual(moment), slope, statistic.Instrument(slope).Instrument);
    }

    // Newton's method with the instruments held for the length of each step.
    private (double, double)? WithEstimated(Vector theta)
    {
        for (int step = 0; step < MostSteps; step++)
        {
            double[][] moment = model.Moments(theta),
                jacobian = model.Jacobian(theta);
            if (Columns.FirstNonFinite([.. moment, .. jacobian]) >= 0)
                return null;
            double[][] means = Means(theta),
                slopes = Geometry.Gather(jacobian, _others);
            Basis instruments = new(Geometry.Gather(means, _others));
            if (instruments.Dependent.Count > 0)
                return null;
            double Miss(Vector point) => Columns.Project(instruments.Vectors, model.Moments(point)).L2Norm();
            Vector equations = Columns.Project(instruments.Vectors, moment);
            if (equations.L2Norm() <= 1e-9 * Columns.RootMeanSquare(moment))
                return statistic.Test(moment[0], jacobian[parameter], instruments.Residual(means[parameter]));

            Vector newton = Columns.Cross(instruments.Vectors, slopes).Solve(equations),
                from = theta;
            Vector? next = Enumerable
                .Range(0, 20)
                .Select(halving =>
                    box.Clamp(
                        from.MapIndexed(
                            (k, value) =>
                                k == parameter
                                    ? value
                                    : value - Math.ScaleB(newton[Array.IndexOf(_others, k)], -halving)
                        )
                    )
                )
                .FirstOrDefault(point => Miss(point) < equations.L2Norm());
            if (next is null)
                return equations.L2Norm() <= 1e-5 * Columns.RootMeanSquare(moment)
                    ? statistic.Test(moment[0], jacobian[parameter], instruments.Residual(means[parameter]))
                    : null;
            theta = next;
        }

        return null;
    }
}
