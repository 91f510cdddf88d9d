using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>The local means D_i of G and V_i of gg' at one θ, and the variances built from them.</summary>
internal sealed class LocalInformation
{
    private readonly Neighborhoods _neighborhoods;
    private readonly double[][] _moments,
        _weightedSlopes;
    private double[][]? _instruments;

    public LocalInformation(BoundModel model, Neighborhoods neighborhoods, Vector theta)
    {
        (_neighborhoods, _moments) = (neighborhoods, model.Moments(theta));
        double[][] squares = RowMatrices.Outer(_moments),
            means = neighborhoods.Means([.. squares, .. model.Jacobian(theta)]);
        InverseVariances = new RowMatrices(means[..squares.Length]).Inverse();
        _weightedSlopes = InverseVariances.Apply(means[squares.Length..]);
        Matrix = Columns.Cross(means[squares.Length..].Times(neighborhoods.Kept), _weightedSlopes, model.MomentCount);
    }

    public RowMatrices InverseVariances { get; }

    /// <summary>Σ_i T_i D_i'V_i⁻¹D_i.</summary>
    public Matrix Matrix { get; }

    /// <summary>A_j = Σ_i T_i w_ij V_i⁻¹D_i, one field for each parameter.</summary>
    public double[][] Instruments => _instruments ??= _neighborhoods.Spread(_weightedSlopes);

    public Matrix Covariance(Variance? kind, Symmetric hessian, Grouping? clusters) =>
        kind switch
        {
            Variance.Information => new Symmetric(Matrix).Inverse(),
            Variance.Hessian => hessian.Inverse(),
            _ => Sandwich.Variance(hessian, Columns.RowDots(Instruments, _moments), clusters),
        };
}
