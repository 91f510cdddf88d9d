using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>
/// J = n⁻¹ Σ T W (y − Ê)². The bandwidth is given, or is a <em>share</em> of the index's standard deviation, which
/// keeps it from trading off against the length of θ. If the share is not held either, a point is θ and then the
/// share's logarithm.
/// </summary>
internal sealed class SlsCriterion(Run run, SlsSample sample, Kernel kernel, double? bandwidth) : ICriterion
{
    // Beyond this many bandwidths in a standard deviation, distances are lost in rounding.
    private const double MostBandwidthsInSpread = 1e12;

    // The latest trial with a gradient, whose curvature came at little cost.
    private Trial? _lastTrial;
    private Matrix? _lastCurvature;

    public SlsSample Sample => sample;

    public Kernel Kernel => kernel;

    /// <summary>The share, if it is held.</summary>
    public double? Share { get; init; }

    /// <summary>The row multipliers of a bootstrap draw.</summary>
    public Func<int, double[]>? Multipliers { get; init; }

    public bool IsSmooth => true;

    public Resolution Resolution
    {
        get
        {
            // A kernel with kinks leaves tiny ridges in J, among which a search ends when it can get no lower.
            if (kernel is not (Kernel.Gaussian or Kernel.Logistic or Kernel.Student))
                return new(Goal: 1e-6, Stalled: 10, Noise: 0);

            Precision precision = run.Engine.Precision;
            double goal = precision == Precision.Single ? 1e-6 : 1e-8;
            return Resolution.Of(precision) with { Goal = goal, Stalled = 1e-3 };
        }
    }

    private bool IsShareFree => bandwidth is null && Share is null;

    /// <summary>Moves of an index, less the part of each that changes its standard deviation.</summary>
    public static double[][] AtFixedSpread(double[][] moves, double[] centred)
    {
        double sumOfSquares = centred.Dot(centred);
        return Array.ConvertAll(moves, move => Columns.Combine(move, [centred], [-move.Dot(centred) / sumOfSquares]));
    }

    /// <summary>The point that stands for θ at a share.</summary>
    public static Vector Point(Vector theta, double share) => Vector.Build.Dense([.. theta.ToArray(), Math.Log(share)]);

    /// <summary>Limits on θ, and then on the share.</summary>
    public static Constraints Between(Constraints box, double lowestShare, double highestShare) =>
        new([.. box.Lower, Math.Log(lowestShare)], [.. box.Upper, Math.Log(highestShare)]);

    public Vector Theta(Vector point) => IsShareFree ? point.SubVector(0, point.Count - 1) : point;

    public double Bandwidth(Vector point) =>
        bandwidth ?? ShareAt(point) * sample.Index.Values(Theta(point)).StandardDeviation();

    public Evaluation[] Evaluate(IReadOnlyList<Trial> trials) => [.. trials.Select(Evaluate)];

    /// <summary>The Gauss–Newton approximation.</summary>
    public Matrix Curvature(Trial trial)
    {
        if (_lastTrial != trial)
            Evaluate(trial);
        return _lastTrial == trial ? _lastCurvature! : Matrix.Build.DenseIdentity(trial.Theta.Count);
    }

    public IndexRegression Regress(double[] index, double h, double[][] directions) =>
        Regress(sample, index, h, directions);

    /// <inheritdoc cref="IndexRegression.Gains"/>
    public double[] Gains(double[] index, double h) =>
        run.With(KernelSpace.Line(index, kernel, h), smoother =>
            new IndexRegression(smoother, h, sample, []).Gains(smoother, sample.Outer)
        );

    private double ShareAt(Vector point) => Share ?? Math.Exp(point[^1]);

    private IndexRegression Regress(SlsSample rows, double[] index, double h, double[][] directions) =>
        run.With(KernelSpace.Line(index, kernel, h), smoother => new IndexRegression(smoother, h, rows, directions));

    private Evaluation Evaluate(Trial trial)
    {
        Vector theta = Theta(trial.Theta);
        double[] index = sample.Index.Values(theta);
        double[] centred = index.Centred();
        double[][] moves = trial.NeedsGradient ? sample.Index.Slopes(theta) : [];
        double spread = centred.StandardDeviation();
        double h = bandwidth ?? ShareAt(trial.Theta) * spread;
        if (!(h > 0 && spread / h < MostBandwidthsInSpread) || Columns.FirstNonFinite(moves) >= 0)
            return Evaluation.Undefined(trial.Theta.Count);

        if (trial.NeedsGradient && bandwidth is null)
            moves = AtFixedSpread(moves, centred);

        // Widening the bandwidth is shrinking the index, so its derivative is that along −t.
        if (trial.NeedsGradient && IsShareFree)
            moves = [.. moves, centred.Times(-1)];

        SlsSample rows = trial.Draw < 0 ? sample : sample.Reweighted(Multipliers!(trial.Draw));
        IndexRegression regression = Regress(rows, index, h, moves);
        double[] weightedErrors = regression.Errors.Times(rows.Outer);
        double value = weightedErrors.Dot(regression.Errors) / sample.Total;
        double unit = 2 * value / sample.Total;
        if (!trial.NeedsGradient)
            return new(value, Vector.Build.Dense(trial.Theta.Count), unit);

        Vector gradient = Columns.Project(regression.Slopes, [weightedErrors]) * (-2.0 / sample.Total);
        _lastTrial = trial;
        _lastCurvature = GaussNewton(regression.Slopes, rows.Outer);
        return new(value, gradient, unit);
    }

    // The slopes are overwritten, to save a copy of them.
    private Matrix GaussNewton(double[][] slopes, double[] weights)
    {
        double[] roots = Array.ConvertAll(weights, Math.Sqrt);
        foreach (double[] slope in slopes)
        {
            for (int i = 0; i < slope.Length; i++)
                slope[i] *= roots[i];
        }

        return Columns.Cross(slopes, slopes) * (2.0 / sample.Total);
    }
}
