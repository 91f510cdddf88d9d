using GpuEstim.Engine.Contract;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>Removes any effects under any weights, by conjugate gradients on four columns at a time.</summary>
internal sealed class IterativeRemoval(ReducedSystem system, Workers workers)
{
    private readonly Lazy<DiagonalPreconditioner> _diagonal = new(() => new(system));
    private readonly Lazy<PairPreconditioner> _factors = new(() => new(system, workers));
    private readonly Lock _tally = new();

    /// <summary>False once any call fell short of <see cref="Descent.AcceptedError"/>.</summary>
    public bool Converged { get; private set; } = true;

    /// <summary>The most iterations that any column has taken.</summary>
    public int Iterations { get; private set; }

    /// <summary>Fills the residuals, which may be the columns themselves.</summary>
    public void Remove(double[][] columns, double[][] residuals)
    {
        // Either each thread takes batches of its own, or all share the sweeps of one batch at a time.
        int batches = (columns.Length + Batch.Width - 1) / Batch.Width;
        bool batchesFillThreads = batches >= 2 * workers.Threads;
        bool sweepsDivideWell = system.Cells.Pieces >= 4 * batches;
        bool shareSweeps = batches == 1 || (sweepsDivideWell && !batchesFillThreads);
        Workers across = shareSweeps ? workers.Serial : workers;
        Workers within = shareSweeps ? workers : workers.Serial;

        across.For(batches, (double)columns.Length * system.Cells.Rows, number =>
        {
            int first = number * Batch.Width;
            using Batch batch = new(system, columns, first, within);
            batch.FillResiduals(Solve(batch), residuals[first..]);
        });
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
