using System.Diagnostics.CodeAnalysis;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Controls;

/// <summary>
/// The moments g_j = a_j b_j (ỹ_j − X̃_j θ), given the instruments. A method fits them like any others.
/// </summary>
internal sealed class ControlledModel : BoundModel
{
    private readonly Equation _equation;
    private readonly ControlRemover _remover;
    private readonly double[][] _indices;
    private readonly double[][] _jacobian;

    /// <param name="table">The rows.</param>
    /// <param name="reduced">Gives a, ỹ and X̃.</param>
    /// <param name="withIndices">
    /// Let b hold the first stage's fit after its 1. A kernel flattens a linear first stage, and this puts it back.
    /// </param>
    [SetsRequiredMembers]
    public ControlledModel(Table table, ReducedModel reduced, bool withIndices)
        : base(table)
    {
        _equation = reduced.Equation;
        _remover = reduced.Remover;
        _indices = withIndices ? Standardized(reduced.InstrumentIndices(), reduced.Weights) : [];
        _jacobian = [.. reduced.Regressors.SelectMany(regressor => MomentsOf(regressor.Times(-1)))];

        Names = reduced.Design.Regressors.Names;
        MomentCount = 1 + _indices.Length;
        Start = reduced.Tsls.Theta;
        Given = reduced.Design.Given;
        Linear = Array.ConvertAll(Names, _ => true);

        // Once the controls are out of it, no regressor is a function of the instruments alone.
        Exogenous = new bool[Names.Length];
    }

    public override double[][] Moments(Vector theta) => MomentsOf(_equation.Residual(theta));

    public override double[][] Jacobian(Vector theta) => _jacobian;

    public override BoundModel Select(int[] rows) =>
        throw new InvalidOperationException("A linear model needs one start only.");

    /// <summary>A method's scores A_j'g_j are a_j r_j ũ_j with r = A'b. The controls are removed from r too.</summary>
    public double[][] Scores(double[][] instruments, double[][] moments)
    {
        double[][] b = [Columns.Constant(Rows, 1), .. _indices];
        double[][] r = Columns.RowDots(instruments, b);
        return Array.ConvertAll(_remover.Residuals(r), rest => rest.MultiplyBy(moments[0]));
    }

    /// <summary>
    /// Multiplies the residuals behind some fields by a draw, and removes the controls from them again.
    /// </summary>
    public double[][] Redraw(double[][] fields, double[] multipliers)
    {
        // The first column of a field is a times its residual.
        double[] factors = multipliers.Over(_remover.Weights);
        double[][] residuals = new double[fields.Length / MomentCount][];
        for (int k = 0; k < residuals.Length; k++)
            residuals[k] = fields[k * MomentCount].Times(factors);
        return [.. _remover.Residuals(residuals).SelectMany(MomentsOf)];
    }

    // Mean zero and an identity covariance, both under the weights.
    private static double[][] Standardized(double[][] columns, double[] weights)
    {
        double total = weights.Sum();
        double[][] centred = Array.ConvertAll(columns, column =>
        {
            double mean = column.Dot(weights) / total;
            return column.Map(value => value - mean);
        });
        Matrix covariance = new InnerProducts(centred, centred, weights).AsMatrix() / total;
        return Columns.Mix(new Symmetric(covariance).InverseRoot().Transpose(), centred);
    }

    // The residual's column becomes the first moment's.
    private double[][] MomentsOf(double[] residual)
    {
        double[] weighted = residual.MultiplyBy(_remover.Weights);
        return [weighted, .. _indices.Times(weighted)];
    }
}
