namespace GpuEstim.Estimators;

/// <summary>
/// A small job spends most of its time loading types and compiling. A spare core does that here, on a few made-up rows,
/// while the main thread parses and reads. The last steps of a fit come first, so the two threads meet in the middle.
/// </summary>
internal static class Rehearsal
{
    private const int Rows = 40;

    /// <param name="command">The method about to run.</param>
    /// <param name="last">The caller's own rehearsal, of its output.</param>
    public static void Start(string? command, Action last)
    {
        if (Environment.ProcessorCount > 1 && command is ("sel" or "local" or "smd"))
            new Thread(() => Run(local: command != "smd", last)) { IsBackground = true }.Start();
    }

    private static void Run(bool local, Action last)
    {
        try
        {
            double[] x = Columns.Of(Rows, i => i), y = Columns.Of(Rows, i => Sampling.Uniform(1, 0, i) - 0.5);
            Smoother Open(Kernel kernel) => new(EngineChoice.Host(new(1)), new([x], [Rows / 2], null, kernel, dense: true));
            if (local)
            {
                using Smoother smoother = Open(Kernel.Biweight);
                Divergence divergence = new(-1, Rows);
                double[][] lambda = smoother.Solve(divergence, [y]).Lambda;
                smoother.TiltedSums(divergence, lambda, [y], lambda, bend: false, transposed: true);
            }

            _ = Sandwich.Variance(new Symmetric(Columns.Cross([x, y], [x, y])), [x, y], null);
            using (Smoother pilot = Open(Kernel.Gaussian))
                pilot.Sums([y]);
            new RowMatrices([x]).Inverse().Apply([y]);
            _ = Distributions.NormalTail(Distributions.NormalCritical(0.025));
            last();
        }
        catch (Exception)
        {
            // The real fit meets the same fault, and reports it.
        }
    }
}
