using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The rows and weights of one SLS criterion. Only rows with a positive inner weight are held.</summary>
/// <param name="Index">The index on those rows.</param>
/// <param name="Outcome">y.</param>
/// <param name="Inner">U·W, the weights within the kernel regression.</param>
/// <param name="Outer">T·W, the weights of the errors.</param>
/// <param name="Rows">Their places among all rows.</param>
/// <param name="Total">The number of all rows.</param>
/// <param name="Range">Of the outcome over all rows.</param>
internal sealed record SlsSample(
    IndexFunction Index,
    double[] Outcome,
    double[] Inner,
    double[] Outer,
    int[] Rows,
    int Total,
    (double Low, double High) Range
)
{
    public static SlsSample Of(IndexFunction index, double[] outcome, double[] inner, double[] outer)
    {
        SlsSample all = new(
            index,
            outcome,
            inner,
            outer,
            [.. Enumerable.Range(0, outcome.Length)],
            outcome.Length,
            Points.Extent(outcome)
        );
        return Array.TrueForAll(inner, weight => weight > 0)
            ? all
            : all.Select([.. all.Rows.Where(i => inner[i] > 0)], all.Total);
    }

    public SlsSample Select(int[] places, int total) =>
        new(
            Index.On(Index.Table.Select(Index.Table.Columns, places)),
            Geometry.Gather(Outcome, places),
            Geometry.Gather(Inner, places),
            Geometry.Gather(Outer, places),
            Geometry.Gather(Rows, places),
            total,
            Range
        );

    /// <summary>A column on all rows, with zeros for those not held.</summary>
    public double[] Widen(double[] column)
    {
        double[] wide = new double[Total];
        for (int k = 0; k < Rows.Length; k++)
            wide[Rows[k]] = column[k];
        return wide;
    }
}

/// <summary>
/// J = n⁻¹ Σ T W (y − Ê)². Unless the bandwidth is given, the last parameter is log(h / sd of the index), which keeps the
/// search free of units and the bandwidth from trading off against the length of θ.
/// </summary>
internal sealed class SlsCriterion(Run run, SlsSample sample, Kernel kernel, double? bandwidth) : ICriterion
{
    private (Trial Trial, Matrix Curvature)? _last;

    public SlsSample Sample => sample;

    /// <summary>The row multipliers of a bootstrap draw.</summary>
    public Func<int, double[]>? Multipliers { get; init; }

    public bool IsSmooth => true;

    /// <summary>A kernel with kinks leaves tiny ridges in J, among which a search ends when it can get no lower.</summary>
    public Resolution Resolution =>
        kernel is Kernel.Gaussian or Kernel.Logistic or Kernel.Student
            ? Resolution.Of(run.Engine.Precision) with
            {
                Goal = run.Engine.Precision == Precision.Single ? 1e-6 : 1e-8,
                Stalled = 1e-3,
            }
            : new(1e-6, 10, 0);

    /// <summary>Moves of an index, less the part of each that changes its standard deviation.</summary>
    public static double[][] AtFixedSpread(double[][] moves, double[] centred) =>
        Array.ConvertAll(moves, move => Columns.Combine(move, [centred], [-move.Dot(centred) / centred.Dot(centred)]));

    public Vector Theta(Vector point) => bandwidth is null ? point.SubVector(0, point.Count - 1) : point;

    public double Bandwidth(Vector point) =>
        bandwidth ?? Math.Exp(point[^1]) * sample.Index.Values(Theta(point)).StandardDeviation();

    public Evaluation[] Evaluate(IReadOnlyList<Trial> trials) => [.. trials.Select(Evaluate)];

    /// <summary>The Gauss–Newton approximation.</summary>
    public Matrix Curvature(Trial trial)
    {
        if (_last?.Trial != trial)
            Evaluate(trial);
        return _last?.Trial == trial ? _last.Value.Curvature : Matrix.Build.DenseIdentity(trial.Theta.Count);
    }

    public IndexRegression Regress(double[] index, double h, double[][] directions, double[]? inner = null) =>
        run.With(KernelSpace.Line(index, kernel, h), smoother =>
            IndexRegression.Of(smoother, h, sample.Outcome, inner ?? sample.Inner, directions, sample.Range)
        );

    private Evaluation Evaluate(Trial trial)
    {
        Vector theta = Theta(trial.Theta);
        double[] index = sample.Index.Values(theta),
            centred = index.Centred();
        double[][] slopes = trial.NeedsGradient ? sample.Index.Slopes(theta) : [];
        double spread = centred.StandardDeviation(),
            h = bandwidth ?? Math.Exp(trial.Theta[^1]) * spread;
        if (!(h > 0 && spread / h < 1e12) || Columns.FirstNonFinite(slopes) >= 0)
            return Evaluation.Undefined(trial.Theta.Count);

        // Widening the bandwidth is shrinking the index, so its derivative is that along −t.
        if (trial.NeedsGradient && bandwidth is null)
            slopes = [.. AtFixedSpread(slopes, centred), centred.Times(-1)];
        double[]? draw = trial.Draw < 0 ? null : Geometry.Gather(Multipliers!(trial.Draw), sample.Rows);
        double[] outer = draw is null ? sample.Outer : sample.Outer.Times(draw);
        IndexRegression regression = Regress(index, h, slopes, draw is null ? null : sample.Inner.Times(draw));
        double[] residual = Columns.Combine(sample.Outcome, [regression.Fitted], [-1]),
            weighted = residual.Times(outer);
        double value = weighted.Dot(residual) / sample.Total;
        if (!trial.NeedsGradient)
            return new(value, Vector.Build.Dense(trial.Theta.Count), 2 * value / sample.Total);

        Vector gradient = Columns.Project(regression.Slopes, [weighted]) * (-2.0 / sample.Total);
        double[] roots = Array.ConvertAll(outer, Math.Sqrt);
        foreach (double[] slope in regression.Slopes)
        {
            for (int i = 0; i < slope.Length; i++)
                slope[i] *= roots[i];
        }

        _last = (trial, Columns.Cross(regression.Slopes, regression.Slopes) * (2.0 / sample.Total));
        return new(value, gradient, 2 * value / sample.Total);
    }
}
