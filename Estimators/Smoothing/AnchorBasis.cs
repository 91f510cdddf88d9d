using GpuEstim.Engine.Layout;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>
/// Carries values from the anchors to all the rows by K_nm K_mm⁻¹: the smoothest function through them that the
/// kernel allows. The kernel must be positive definite.
/// </summary>
internal sealed class AnchorBasis
{
    // In one cell of the exact columns. The factor of K_mm takes the cube of this in time.
    private const int MostAnchors = 4096;

    // A wide kernel's K_mm is singular to rounding. This much on its diagonal drops what the sums cannot resolve.
    private const double DoubleRidge = 1e-6;
    private const double SingleRidge = 1e-3;

    private readonly Smoother _smoother;

    // Anchors of different exact cells have no weight on each other, so each cell has a factor of its own.
    private readonly List<Cholesky<double>> _factors = [];

    /// <param name="space">With its anchors.</param>
    /// <param name="smoother">On that space.</param>
    /// <param name="leastRidge">More, for values that are not as smooth as the kernel.</param>
    public AnchorBasis(KernelSpace space, Smoother smoother, double leastRidge = 0)
    {
        _smoother = smoother;
        double ridge = Math.Max(smoother.Precision == Precision.Single ? SingleRidge : DoubleRidge, leastRidge);
        int[] anchors = space.Anchors!.Layout.Anchors;
        int first = 0;
        for (int end = 1; end <= anchors.Length; end++)
        {
            if (end < anchors.Length && space.Groups?[anchors[end]] == space.Groups?[anchors[first]])
                continue;
            _factors.Add(Gram(space.Select(anchors[first..end]), ridge).Cholesky());
            first = end;
        }
    }

    public double[][] AtRows(double[][] ofAnchors) => _smoother.TransposedSums(Array.ConvertAll(ofAnchors, Solve));

    private static Matrix Gram(KernelSpace anchors, double ridge)
    {
        Require.That(
            anchors.Rows <= MostAnchors,
            "limit_exceeded",
            $"This fit solves a system among its anchors, and takes up to {MostAnchors:N0} of them. Ask for fewer "
                + $"with [[Anchors]], or use [[Anchors = Anchors.All]]."
        );
        Matrix gram = Matrix.Build.Dense(anchors.Rows, anchors.Rows);
        for (int i = 0; i < anchors.Rows; i++)
        {
            double[] weights = anchors.WeightsAround(i);
            weights[i] += ridge;
            gram.SetColumn(i, weights);
        }

        return gram;
    }

    private double[] Solve(double[] ofAnchors)
    {
        double[] solved = new double[ofAnchors.Length];
        int first = 0;
        foreach (Cholesky<double> factor in _factors)
        {
            int end = first + factor.Factor.RowCount;
            factor.Solve(Vector.Build.Dense(ofAnchors[first..end])).AsArray().CopyTo(solved, first);
            first = end;
        }

        return solved;
    }
}
