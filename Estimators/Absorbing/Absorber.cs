using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>
/// Removes fixed effects from columns, without forming their dummies. The effect with the most levels is eliminated
/// exactly, and conjugate gradients find the others. A column's result depends neither on the number of threads, nor
/// on the columns beside it, nor on earlier calls.
/// </summary>
internal sealed class Absorber
{
    private readonly Cells? _cells;
    private readonly ReducedSystem? _system;
    private readonly Lazy<DiagonalPreconditioner> _diagonal;
    private readonly Lazy<PairPreconditioner> _factors;
    private readonly Workers _workers;
    private readonly Lock _tally = new();

    /// <param name="effects">Any number, which may be nested or disconnected.</param>
    /// <param name="weights">Of the rows, none negative; null for equal ones.</param>
    /// <param name="workers">The threads to use.</param>
    public Absorber(IReadOnlyList<Grouping> effects, double[]? weights, Workers workers)
        : this(effects.Count == 0 ? null : new Cells(effects), weights, workers) { }

    private Absorber(Cells? cells, double[]? weights, Workers workers)
    {
        _cells = cells;
        _workers = workers;
        _system = cells is null ? null : new ReducedSystem(cells, weights);
        _diagonal = new(() => new DiagonalPreconditioner(_system!));
        _factors = new(() => new PairPreconditioner(_system!, workers));
    }

    /// <summary>False once any call fell short of <see cref="Descent.AcceptedError"/>.</summary>
    public bool Converged { get; private set; } = true;

    /// <summary>The most iterations that any column has taken.</summary>
    public int Iterations { get; private set; }

    /// <summary>The same effects under other weights. The rows are not sorted again.</summary>
    public Absorber Reweighted(double[]? weights) => new(_cells, weights, _workers);

    /// <summary>New columns: each less its weighted least-squares fit on the dummies of all the effects.</summary>
    public double[][] Residuals(IReadOnlyList<double[]> columns)
    {
        double[][] residuals = new double[columns.Count][];
        if (_system is null)
        {
            for (int c = 0; c < columns.Count; c++)
                residuals[c] = columns[c].Copy();
            return residuals;
        }

        // Either each thread takes batches of its own, or all share the sweeps of one batch at a time.
        int batches = (columns.Count + Batch.Width - 1) / Batch.Width;
        bool batchesFillThreads = batches >= 2 * _workers.Threads;
        bool sweepsDivideWell = _system.Cells.Pieces >= 4 * batches;
        bool shareSweeps = batches == 1 || (sweepsDivideWell && !batchesFillThreads);
        Workers across = shareSweeps ? _workers.Serial : _workers;
        Workers within = shareSweeps ? _workers : _workers.Serial;
        across.For(batches, (double)columns.Count * _system.Cells.Rows, number =>
        {
            int first = number * Batch.Width;
            using Batch batch = new(_system, columns, first, within);
            batch.Residuals(Solve(batch)).CopyTo(residuals, first);
        });
        return residuals;
    }

    // Most designs are well connected, and are solved before anything could have been factored.
    private Four[] Solve(Batch batch)
    {
        ConjugateGradients solver = new(batch);
        if (!solver.IsSolved && _diagonal.Value.IsTrusted)
            solver.Run(_diagonal.Value);
        if (!solver.IsSolved)
            solver.Run(_factors.Value);
        lock (_tally)
        {
            Converged &= solver.IsSolved;
            Iterations = Math.Max(Iterations, solver.Iterations);
        }

        return solver.Effects;
    }
}
