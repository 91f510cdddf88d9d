using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>
/// A sandwich that does not need the kernel regression to be near the true link, so it holds at a wide bandwidth. A
/// row's score counts its pull on its neighbours' fits beside its own error. The bread is the change in J's slope
/// across several standard errors: at the estimate itself J is too curved, as the search ends in a dip of the noise.
/// </summary>
internal sealed class SecantSandwich
{
    // In standard errors, to either side.
    private const double BreadStep = 3;
    private const double ScoreStep = 0.2;

    // As a share of the Gauss–Newton curvature, which J has on average or more. Among several axes, some direction
    // has much less by accident. With one axis, a low curvature is more likely to be real.
    private const double LeastCurvature = 0.7;
    private const double LeastCurvatureOfOne = 0.25;

    private readonly SlsCriterion _criterion;
    private readonly double[] _index;
    private readonly double _share;

    private SecantSandwich(SlsSolution solution)
    {
        _criterion = solution.Criterion;
        _index = Sample.Index.Values(solution.Theta).Centred();
        _share = solution.Bandwidth / _index.StandardDeviation();
    }

    private SlsSample Sample => _criterion.Sample;

    public static SlsVariance Of(SlsSolution solution, Dependence dependence) =>
        new SecantSandwich(solution).Compute(solution, dependence);

    private SlsVariance Compute(SlsSolution solution, Dependence dependence)
    {
        // The moves are centred, so that a moved index stays centred.
        double[][] moves = Array.ConvertAll(Sample.Index.Slopes(solution.Theta), slope => slope.Centred());
        double[][] turns = SlsCriterion.AtFixedSpread(moves, _index);
        IndexRegression fit = _criterion.Regress(_index, solution.Bandwidth, turns);
        Matrix gaussNewton = SlsVariance.GaussNewton(Sample, fit);
        SlsVariance plain = new(new(gaussNewton), SlsVariance.OwnScores(Sample, fit), solution.Bandwidth);
        if (!plain.Bread.IsPositiveDefinite)
            return plain;

        // Each axis is a move of the index by about one standard error, uncorrelated with the others.
        Matrix root = PrincipalRoot(plain.Bread, turns);
        double noise = Math.Sqrt(ErrorVariance(fit) * DesignEffect(plain, dependence));
        double[][] axes = Columns.Mix(noise * root.Transpose(), turns);
        Matrix fromAxes = gaussNewton * root / noise;

        Matrix bread = fromAxes * Curvature(axes, noise * noise) * fromAxes.Transpose();
        double[][] scores = Columns.Mix(fromAxes, Array.ConvertAll(axes, ScoreAsNeighbor));
        for (int k = 0; k < scores.Length; k++)
            scores[k].Add(1, plain.Scores[k]);
        return new(new(bread), scores, solution.Bandwidth);
    }

    // Secants depend on their axes. These run from the best determined turn of the index to the worst, so they are
    // the same whichever coefficient is fixed.
    private static Matrix PrincipalRoot(Symmetric gaussNewton, double[][] turns)
    {
        Matrix root = gaussNewton.InverseRoot();
        double[][] moves = Columns.Mix(root.Transpose(), turns);
        return root * Columns.Cross(moves, moves).Evd(Symmetricity.Symmetric).EigenVectors;
    }

    private double ErrorVariance(IndexRegression fit)
    {
        double[] weightedErrors = fit.Errors.Times(Sample.Outer);
        return weightedErrors.Dot(weightedErrors) / Sample.Outer.Sum();
    }

    // How many times the dependence between rows raises the variance, on average over the axes.
    private static double DesignEffect(SlsVariance plain, Dependence dependence)
    {
        Matrix inverse = plain.Bread.Inverse();
        double dependent = (inverse * dependence.SumOfProducts(plain.Scores)).Trace();
        double independent = (inverse * Columns.Cross(plain.Scores, plain.Scores)).Trace();
        return dependent > independent ? dependent / independent : 1;
    }

    // Along the axes, the Gauss–Newton curvature is a multiple of the identity.
    private Matrix Curvature(double[][] axes, double gaussNewton)
    {
        Matrix secants = Matrix.Build.Dense(axes.Length, axes.Length);
        for (int k = 0; k < axes.Length; k++)
        {
            Vector ahead = Slope(Moved(axes[k], BreadStep), axes);
            Vector behind = Slope(Moved(axes[k], -BreadStep), axes);
            secants.SetRow(k, (ahead - behind) / (2 * BreadStep));
        }

        double least = axes.Length == 1 ? LeastCurvatureOfOne : LeastCurvature;
        Matrix floor = least * gaussNewton * Matrix.Build.DenseIdentity(axes.Length);
        Matrix excess = 0.5 * (secants + secants.Transpose()) - floor;
        return floor + new Symmetric(excess, scaled: false).NonNegativePart();
    }

    // The slope of nJ/2 along each axis.
    private Vector Slope(double[] index, double[][] axes)
    {
        IndexRegression fit = _criterion.Regress(index, BandwidthOf(index), SlsCriterion.AtFixedSpread(axes, index));
        return -Columns.Project(fit.Slopes, [fit.Errors.Times(Sample.Outer)]);
    }

    private double[] ScoreAsNeighbor(double[] axis)
    {
        double[] ahead = Moved(axis, ScoreStep);
        double[] behind = Moved(axis, -ScoreStep);
        double[] change = _criterion.Gains(ahead, BandwidthOf(ahead));
        change.Add(-1, _criterion.Gains(behind, BandwidthOf(behind)));
        return Sample.Widen(change.Times(1 / (2 * ScoreStep)));
    }

    private double[] Moved(double[] axis, double step) => Columns.Combine(_index, [axis], [step]);

    private double BandwidthOf(double[] index) => _share * index.StandardDeviation();
}
