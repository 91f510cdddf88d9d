using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The Jun–Pinkse test at one value of the parameter of interest, for any smooth moment. Nuisance parameters that are
/// linear and exogenous are projected out. Any others are estimated with nearest-neighbour instruments ĥ, from
/// Σ ĥ m = 0.
/// </summary>
internal sealed class Nuisance(Run run, StatedSubject subject, JunPinkse statistic)
{
    private const int MostSteps = 100;
    private const int MostHalvings = 20;

    // The equations count as solved below the first share of the moment's size, or the second if no step helps.
    private const double SolvedShare = 1e-9;
    private const double StalledShare = 1e-5;

    private double[][]? _constantMeans;

    /// <summary>The moment times ω. Each solution begins at its start.</summary>
    public BoundModel Weighted { get; } = WeightedModel.Of(subject.Model, run.Weights);

    /// <summary>Set once the nuisance parameters could not be solved for at some value.</summary>
    public bool Failed { get; private set; }

    /// <summary>Undefined where the moment is not finite, or the nuisance parameters have no solution.</summary>
    public Verdict At(double value)
    {
        run.CountEvaluations(1);
        double[] outcome = run.Journal.Remember([value], () =>
        {
            int parameter = subject.Parameter;
            Vector theta = BoundModel.Moved(Weighted.Start, parameter, value - Weighted.Start[parameter]);
            Verdict? verdict = subject.OthersAreControls ? WithControls(theta) : WithEstimated(theta);
            if (verdict is null)
                return [double.NaN, double.NaN, 1];
            return [verdict.Statistic, verdict.PValue, 0];
        });
        Failed |= outcome[2] == 1;
        return new(outcome[0], outcome[1]);
    }

    /// <summary>Refuses nuisance parameters that the instruments do not identify at the start.</summary>
    public void RequireIdentified()
    {
        if (!subject.OthersAreControls)
            subject.RequireDistinct(OfOthers(Means(Weighted.Start)));
        subject.RequireDistinct(OfOthers(Weighted.Jacobian(Weighted.Start)));
    }

    private double[][] OfOthers(double[][] columns) => Geometry.Gather(columns, subject.Others);

    private double[][] Means(Vector theta)
    {
        if (!Weighted.IsLinear)
            return statistic.Neighbors.Means(Weighted.Jacobian(theta));
        return _constantMeans ??= statistic.Neighbors.Means(Weighted.Jacobian(theta));
    }

    private Verdict? WithControls(Vector theta)
    {
        double[] moment = subject.Model.Moments(theta)[0];
        double[] slope = subject.Model.Jacobian(theta)[subject.Parameter];
        if (Columns.FirstNonFinite(moment, slope) >= 0)
            return null;

        Partialling controls = statistic.Controls;
        moment = controls.Residual(moment).Times(controls.Weights);
        slope = controls.Residual(slope).Times(controls.Weights);
        return statistic.Test(moment, slope, statistic.Instrument(slope).Instrument);
    }

    // Newton's method with the instruments held for the length of each step.
    private Verdict? WithEstimated(Vector theta)
    {
        for (int step = 0; step < MostSteps; step++)
        {
            double[] moment = Weighted.Moments(theta)[0];
            double[][] jacobian = Weighted.Jacobian(theta);
            if (Columns.FirstNonFinite([moment, .. jacobian]) >= 0)
                return null;

            double[][] means = Means(theta);
            Basis instruments = new(OfOthers(means));
            if (instruments.Dependent.Count > 0)
                return null;

            Verdict Here() =>
                statistic.Test(moment, jacobian[subject.Parameter], instruments.Residual(means[subject.Parameter]));

            Vector equations = Columns.Project(instruments.Vectors, [moment]);
            double miss = equations.L2Norm();
            double size = Columns.RootMeanSquare(moment);
            if (miss <= SolvedShare * size)
                return Here();

            Vector newton = Columns.Cross(instruments.Vectors, OfOthers(jacobian)).Solve(equations);
            if (Closer(theta, newton, instruments, miss) is not { } next)
                return miss <= StalledShare * size ? Here() : null;
            theta = next;
        }

        return null;
    }

    // The step is halved until the equations miss by less.
    private Vector? Closer(Vector theta, Vector newton, Basis instruments, double miss)
    {
        for (int halving = 0; halving < MostHalvings; halving++)
        {
            Vector point = theta.Clone();
            for (int k = 0; k < newton.Count; k++)
                point[subject.Others[k]] -= Math.ScaleB(newton[k], -halving);

            point = subject.Box.Clamp(point);
            if (Columns.Project(instruments.Vectors, Weighted.Moments(point)).L2Norm() < miss)
                return point;
        }

        return null;
    }
}
