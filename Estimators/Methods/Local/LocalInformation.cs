using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>The local means D_i of G and V_i of gg' at one θ, and the efficient instruments built from them.</summary>
internal sealed class LocalInformation
{
    private readonly Neighborhoods _neighborhoods;

    // V_i⁻¹D_i.
    private readonly double[][] _weightedSlopes;
    private double[][]? _instruments;

    public LocalInformation(BoundModel model, Neighborhoods neighborhoods, Vector theta)
    {
        _neighborhoods = neighborhoods;
        Moments = model.Moments(theta);
        double[][] squares = RowMatrices.Outer(Moments);
        double[][] means = neighborhoods.Means([.. squares, .. model.Jacobian(theta)]);
        double[][] slopes = means[squares.Length..];

        InverseVariances = new RowMatrices(means[..squares.Length]).Inverse();
        _weightedSlopes = InverseVariances.Apply(slopes);
        Matrix = Columns.Cross(slopes.Times(neighborhoods.Kept), _weightedSlopes, model.MomentCount);
    }

    /// <summary>g.</summary>
    public double[][] Moments { get; }

    public RowMatrices InverseVariances { get; }

    /// <summary>Σ_i T_i D_i'V_i⁻¹D_i.</summary>
    public Matrix Matrix { get; }

    /// <summary>A_j = Σ_i T_i w_ij V_i⁻¹D_i, one field for each parameter. Row j's score is A_j'g_j.</summary>
    public double[][] Instruments => _instruments ??= _neighborhoods.Spread(_weightedSlopes);
}
