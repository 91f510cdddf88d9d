using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>Removes fixed effects from columns, without forming their dummies.</summary>
internal sealed class Absorber(IReadOnlyList<Grouping> effects, double[]? weights, Workers workers)
{
    private const int MostIterations = 20_000;
    private const double Tolerance = 1e-14;

    private readonly Grouping[] _effects = [.. effects.OrderByDescending(effect => effect.Count)];

    /// <summary>False once any call fell short of its accuracy.</summary>
    public bool Converged { get; private set; } = true;

    public Absorber Reweighted(double[]? weights) => new(effects, weights, workers);

    /// <summary>New columns: each less its weighted least-squares fit on the dummies of all the effects.</summary>
    public double[][] Residuals(IReadOnlyList<double[]> columns)
    {
        double[][] residuals = new double[columns.Count][];
        workers.For(columns.Count, double.MaxValue, c => residuals[c] = Residual(columns[c]));
        return residuals;
    }

    // Conjugate gradients on the other effects, with the largest eliminated.
    private double[] Residual(double[] column)
    {
        double[] residual = [.. column];
        if (_effects.Length == 0)
            return residual;
        double[] weight = weights ?? Columns.Constant(column.Length, 1);
        double[][] masses = Array.ConvertAll(_effects, effect => effect.Totals(weight));
        double[] Means(int e, double[] values)
        {
            double[] totals = _effects[e].Totals(values.Times(weight));
            return Columns.Of(values.Length, i =>
            {
                int level = _effects[e].OfRow[i];
                return masses[e][level] > 0 ? totals[level] / masses[e][level] : 0;
            });
        }

        double goal = Tolerance * Tolerance * column.Dot(column.Times(weight));
        residual.Add(-1, Means(0, residual));
        double[] direction = new double[column.Length];
        double lastSlope = 1;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            workers.ThrowIfCancelled();
            double[] descent = new double[column.Length];
            double slope = 0;
            for (int e = 1; e < _effects.Length; e++)
            {
                double[] means = Means(e, residual);
                slope += means.Dot(means.Times(weight));
                descent.Add(1, means);
            }

            if (!(slope > goal))
                return residual;
            descent.Add(-1, Means(0, descent));
            direction = descent.Add(slope / lastSlope, direction);
            double[] weighted = direction.Times(weight);
            residual.Add(-weighted.Dot(residual) / weighted.Dot(direction), direction);
            lastSlope = slope;
        }

        Converged = false;
        return residual;
    }
}
