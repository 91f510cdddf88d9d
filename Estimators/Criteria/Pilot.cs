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
    // In the criterion's units, about three standard errors.
    private const double PlausibleRise = 10;

    private const double UsualBandwidth = 0.4;

    // With more conditioning variables than this, the bandwidth grows so that rows keep their neighbours.
    private const double FewVariables = 8;

    // The pilot's kernel is wide, so these few leave it all but unchanged.
    private const int AnchorsPerVariable = 12;

    /// <summary>The pilot fit of a model on all its rows, through anchors if they are allowed and save time.</summary>
    public static QuadraticFit Fit(
        Run run,
        BoundModel model,
        Constraints constraints,
        IEnumerable<Vector> starts,
        bool mayAnchor = false
    )
    {
        KernelSpace space = mayAnchor ? AnchoredSpaceOf(model) : SpaceOf(model);
        Weighting weighting = WeightingOf(model, space, run.Smoother(space, auxiliary: true));
        return QuadraticFit.From(run, model, weighting, constraints, starts);
    }

    /// <summary>The estimate alone, which frees the memory of its sums at once.</summary>
    public static Vector OfLinear(Run run, BoundModel model, Constraints constraints, bool mayAnchor)
    {
        KernelSpace space = mayAnchor ? AnchoredSpaceOf(model) : SpaceOf(model);
        Vector Estimate(Smoother smoother)
        {
            Weighting weighting = WeightingOf(model, space, smoother);
            return QuadraticFit.From(run, model, weighting, constraints, [model.Start]).Best.Theta;
        }

        return run.With(space, Estimate, auxiliary: true);
    }

    /// <summary>
    /// Where to search from: a linear model's own start, or any other model's <see cref="Candidates"/>.
    /// </summary>
    public static Vector[] StartsOf(Run run, BoundModel model, Constraints constraints) =>
        model.IsLinear ? [model.Start] : Candidates(run, model, constraints);

    /// <summary>
    /// For a nonlinear model: the best pilot minima from scattered starts, on a subsample if there are many rows, and
    /// then the model's own start.
    /// </summary>
    /// <param name="run">The run.</param>
    /// <param name="model">The model.</param>
    /// <param name="constraints">Its bounds.</param>
    /// <param name="plausibleOnly">
    /// Leave out minima that the pilot clearly rejects. A likelihood can be lowered by making a few rows' moments
    /// explode, and must not be led there.
    /// </param>
    public static Vector[] Candidates(Run run, BoundModel model, Constraints constraints, bool plausibleOnly = false)
    {
        string interrupted = run.CurrentStage;
        run.Stage("trying several starts");
        model.RequireFinite(model.Start, derivatives: true);
        BoundModel sample = Subsample(model);
        KernelSpace space = SpaceOf(sample);
        Weighting weighting = WeightingOf(sample, space, run.Smoother(space, auxiliary: true, onHost: true));
        IEnumerable<Vector> starts = Starts.Around(sample, constraints, run.Seed);
        Minimum[] minima = QuadraticFit.From(run, sample, weighting, constraints, starts, QuadraticFit.FewSteps).Minima;
        run.Stage(interrupted);

        double highest = minima[0].Value + PlausibleRise * minima[0].Unit;
        IEnumerable<Minimum> worthFollowing = minima
            .Where(minimum => minimum.Converged && (!plausibleOnly || minimum.Value <= highest))
            .Take(Starts.MostFollowed);
        return [.. worthFollowing.Select(minimum => minimum.Theta), model.Start];
    }

    private static BoundModel Subsample(BoundModel model)
    {
        if (model.Rows <= Starts.PilotRows)
            return model;

        double[][] columns = [.. model.Table.Columns.Select(column => column.Values)];
        BoundModel sample = model.Select(Sampling.Stratified(columns, Starts.PilotRows));
        sample.Start = model.Start;
        return sample;
    }

    private static KernelSpace SpaceOf(BoundModel model)
    {
        double bandwidth = UsualBandwidth * Math.Max(1, Math.Sqrt(model.Given.Names.Length / FewVariables));
        return KernelSpace.Of(model.Given, model.Rows, Scale.Rank, Kernel.Gaussian).Times(bandwidth);
    }

    private static KernelSpace AnchoredSpaceOf(BoundModel model)
    {
        KernelSpace space = SpaceOf(model);
        if (model.Rows <= AnchorRule.OfBasis.SmallData || space.Values.Length == 0)
            return space;

        int cells = space.Groups is null ? 1 : Grouping.Of([space.Groups]).Count;
        double wanted = (double)cells * AnchorsPerVariable * space.Values.Length;
        double allowed = Math.Min(wanted, AnchorRule.OfBasis.Most(space));
        return AnchorRule.Worthwhile(allowed, model.Rows) is { } count ? space.Anchored(count) : space;
    }

    private static KernelWeighting WeightingOf(BoundModel model, KernelSpace space, Smoother smoother) =>
        new(new(space, smoother), model.MomentCount, InverseSizes(model), keepDiagonal: true);

    // Each of several moments counts in units of its size at the start.
    private static RowMatrices? InverseSizes(BoundModel model)
    {
        if (model.MomentCount == 1)
            return null;

        double[][] moments = model.Moments(model.Start);
        List<double[]> triangle = [];
        for (int a = 0; a < moments.Length; a++)
        {
            double size = Math.Max(Columns.RootMeanSquare(moments[a]), 1e-100);
            for (int b = 0; b <= a; b++)
                triangle.Add(Columns.Constant(model.Rows, a == b ? 1 / size : 0));
        }

        return new([.. triangle]);
    }
}
