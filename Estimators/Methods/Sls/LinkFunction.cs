using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The fitted link: a kernel regression of y on the index.</summary>
internal sealed record LinkFunction(double[] Index, double[] Outcome, double[] Weights, Kernel Kernel, double Bandwidth)
{
    /// <summary>The link at each row from the other rows, or from the nearest data where those have no weight on it.</summary>
    public double[] LeaveOut(Run run)
    {
        double[][] sums = run.With(KernelSpace.Line(Index, Kernel, Bandwidth), smoother =>
            smoother.Sums([Weights, Weights.Times(Outcome)], leaveOut: true)
        );
        double least = 1e-6 * Weights.Average();
        int[] sparse = [.. Enumerable.Range(0, Index.Length).Where(i => !(sums[0][i] > (Weights[i] > 0 ? 0 : least)))];
        double[] fitted = sums[1].Over(sums[0]),
            filled = sparse.Length == 0 ? [] : At(Geometry.Gather(Index, sparse));
        for (int k = 0; k < sparse.Length; k++)
            fitted[sparse[k]] = filled[k];
        return fitted;
    }

    public double?[] Predict(IndexFunction function, Vector theta, Table table)
    {
        Column[] used =
        [
            .. function.Variables.Select(name =>
                table.Find(name)
                ?? throw new InputException(
                    $"The new data have no column '{name}', which the index uses. Add it to them."
                )
            ),
        ];
        int[] complete =
        [
            .. Enumerable
                .Range(0, table.RowCount)
                .Where(i => Array.TrueForAll(used, column => !double.IsNaN(column.Values[i]))),
        ];
        double?[] predictions = new double?[table.RowCount];
        if (complete.Length == 0)
            return predictions;
        double[] queries = function
            .On(
                table.Select(
                    used.Select(column => column with { SourceLevels = function.Table[column.Name].Levels }),
                    complete
                )
            )
            .Values(theta);
        if (Columns.FirstNonFinite(queries) is >= 0 and int row)
            throw new InputException(
                $"The index is not finite on {table.Locate(complete[row])} of the new data. Correct or remove that row."
            );
        foreach ((int k, double value) in At(queries).Index())
            predictions[complete[k]] = value;
        return predictions;
    }

    // New points join the smoother as rows of no weight. It runs on the CPU, since it may outlive the fit's engine.
    private double[] At(double[] queries)
    {
        double[] supported = LocalLine.Supported(
                queries,
                [.. Index.Where((_, i) => Weights[i] > 0)],
                Bandwidth * (Kernel.IsCompact() ? 0.9 : 3)
            ),
            none = new double[queries.Length];
        using Smoother smoother = KernelSpace
            .Line([.. Index, .. supported], Kernel, Bandwidth)
            .Open(EngineChoice.Host(new(Environment.ProcessorCount)), dense: false);
        double[][] sums = smoother.Sums([
            [.. Weights, .. none],
            [.. Weights.Times(Outcome), .. none],
        ]);
        return sums[1][Index.Length..].Over(sums[0][Index.Length..]);
    }
}
