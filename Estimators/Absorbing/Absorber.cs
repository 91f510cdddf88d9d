using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>
/// Removes fixed effects from columns, without forming their dummies. The effect with the most levels is eliminated
/// exactly. A second one with few levels is solved for directly, and conjugate gradients find any others. A column's
/// result depends neither on the number of threads, nor on the columns beside it, nor on earlier calls.
/// </summary>
internal sealed class Absorber
{
    private readonly EffectLayout _layout;
    private readonly Workers _workers;
    private readonly DirectRemoval? _direct;
    private readonly IterativeRemoval? _iterative;

    /// <param name="effects">Any number, which may be nested or disconnected.</param>
    /// <param name="weights">Of the rows, none negative; null for equal ones.</param>
    /// <param name="workers">The threads to use.</param>
    public Absorber(IReadOnlyList<Grouping> effects, double[]? weights, Workers workers)
        : this(new EffectLayout(effects), weights, workers) { }

    private Absorber(EffectLayout layout, double[]? weights, Workers workers)
    {
        _layout = layout;
        _workers = workers;
        if (!HasEffects)
            return;

        _direct = DirectRemoval.IfSuited(layout, weights, workers);
        if (_direct is null)
            _iterative = new(new ReducedSystem(layout.Cells, weights), workers);
    }

    /// <summary>False once any call fell short of <see cref="Descent.AcceptedError"/>.</summary>
    public bool Converged => _iterative?.Converged ?? true;

    /// <summary>The most iterations that any column has taken.</summary>
    public int Iterations => _iterative?.Iterations ?? 0;

    public bool HasEffects => _layout.Effects.Length > 0;

    /// <summary>The same effects under other weights. The rows are not sorted again.</summary>
    public Absorber Reweighted(double[]? weights) => new(_layout, weights, _workers);

    /// <summary>New columns: each less its weighted least-squares fit on the dummies of all the effects.</summary>
    public double[][] Residuals(double[][] columns)
    {
        if (!HasEffects)
            return Array.ConvertAll(columns, column => column.Copy());

        double[][] residuals = Array.ConvertAll(columns, column => Columns.Unfilled(column.Length));
        Remove(columns, residuals);
        return residuals;
    }

    /// <summary>Turns the columns themselves into their <see cref="Residuals"/>.</summary>
    public void Overwrite(double[][] columns) => Remove(columns, residuals: columns);

    /// <summary>The <see cref="Residuals"/>, for a caller that only reads them: without effects, no copies.</summary>
    public double[][] Within(double[][] columns) => HasEffects ? Residuals(columns) : columns;

    private void Remove(double[][] columns, double[][] residuals)
    {
        _direct?.Remove(columns, residuals);
        _iterative?.Remove(columns, residuals);
    }
}
