using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Iv;

/// <summary>The Ω of two-stage least squares: Z (Z'ωZ)⁻¹Z', since the moments hold ω already.</summary>
internal static class LinearInstruments
{
    /// <summary>Null if there are too few instruments for the parameters.</summary>
    public static ProjectionWeighting? Projection(Problem problem)
    {
        double[][] basis = problem is ControlledProblem controlled
            ? controlled.FirstStage!.Orthonormal()
            : BasisOf(((PlainProblem)problem).Stated, problem.Run.Weights);
        int q = problem.Model.MomentCount;
        if (basis.Length * q < problem.Model.ParameterCount)
            return null;

        // Each instrument serves each moment in turn, as a field that is zero in the other moments.
        double[] zero = new double[problem.Model.Rows];
        List<double[]> fields = [];
        foreach (double[] instrument in basis)
        {
            for (int served = 0; served < q; served++)
                fields.AddRange(Enumerable.Range(0, q).Select(moment => moment == served ? instrument : zero));
        }

        return new([.. fields], q, standardized: false);
    }

    // A regressor that the conditioning variables determine, such as I(x^2), is its own instrument.
    private static double[][] BasisOf(BoundModel model, double[]? weights)
    {
        List<double[]> instruments = [.. model.Given.Instruments()];
        if (model.Outcome is not null)
            instruments.AddRange(model.Jacobian(model.Start).Where((_, k) => model.IsOwnInstrument(k)));
        return weights is null
            ? new Basis(instruments).Vectors
            : new WeightedFit([.. instruments], weights).Orthonormal();
    }
}
