using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Criteria;

/// <summary>
/// Cheap consistent estimates to start other searches from: smooth minimum distance with i = j kept, on ranks. That
/// criterion is never negative, identifies θ wherever the restriction does, and costs one kernel sum.
/// </summary>
internal static class Pilot
{
    private const double PlausibleRise = 10;

    /// <summary>The pilot fit of a model on all its rows.</summary>
    public static QuadraticFit Fit(Run run, BoundModel model, Constraints constraints, IEnumerable<Vector> starts) =>
        QuadraticFit.From(
            run,
            model,
            WeightingOf(model, smoothing => run.Smoother(smoothing, auxiliary: true)),
            constraints,
            starts
        );

    /// <summary>For a nonlinear model: the best pilot minima from scattered starts, on a subsample if there are many rows, and then the model's own start.</summary>
    /// <param name="run">The run.</param>
    /// <param name="model">The model.</param>
    /// <param name="constraints">Its bounds.</param>
    /// <param name="plausibleOnly">
    /// Leave out minima that the pilot clearly rejects. A likelihood can be lowered by making a few rows' moments explode,
    /// and must not be led there.
    /// </param>
    public static Vector[] Candidates(Run run, BoundModel model, Constraints constraints, bool plausibleOnly = false)
    {
        run.Stage("trying several starts");
        model.RequireFinite(model.Start, derivatives: true);
        BoundModel sample =
            model.Rows <= Starts.PilotRows
                ? model
                : model.Select(
                    Sampling.Stratified([.. model.Table.Columns.Select(column => column.Values)], Starts.PilotRows)
                );
        sample.Start = model.Start;
        Weighting weighting = WeightingOf(sample, smoothing => run.Smoother(smoothing, auxiliary: true, onHost: true));
        Minimum[] minima = QuadraticFit
            .From(run, sample, weighting, constraints, Starts.Around(sample, constraints, run.Seed), mostSteps: 60)
            .Minima;
        return
        [
            .. minima
                .Where(minimum =>
                    minimum.Converged
                    && (!plausibleOnly || minimum.Value <= minima[0].Value + PlausibleRise * minima[0].Unit)
                )
                .Take(Starts.MostFollowed)
                .Select(minimum => minimum.Theta),
            model.Start,
        ];
    }

    private static KernelWeighting WeightingOf(BoundModel model, Func<KernelSpace, Smoother> open)
    {
        KernelSpace smoothing = KernelSpace
            .Of(model.Given, model.Rows, Scale.Rank, Kernel.Gaussian)
            .Times(0.4 * Math.Max(1, Math.Sqrt(model.Given.Names.Length / 8.0)));

        // Each moment counts in units of its size at the start.
        double[] sizes = Array.ConvertAll(model.Moments(model.Start), moment =>
            Math.Max(Columns.RootMeanSquare(moment), 1e-100)
        );
        RowMatrices? roots =
            sizes.Length == 1
                ? null
                : new([
                    .. sizes.SelectMany(
                        (size, a) =>
                            Enumerable.Range(0, a + 1).Select(b => Columns.Constant(model.Rows, a == b ? 1 / size : 0))
                    ),
                ]);
        return new(new(smoothing, open(smoothing)), model.MomentCount, roots, keepDiagonal: true);
    }
}
