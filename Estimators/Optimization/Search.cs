using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Optimization;

/// <summary>
/// One descent from one start. It yields the trials that it wants and finds their values in <see cref="Replies"/>,
/// so that many searches can run in step and share each pass over the pairs.
/// </summary>
internal abstract class Search(Vector start, Constraints constraints)
{
    /// <summary>The bootstrap draw that this search minimises, or −1.</summary>
    public int Draw { get; init; } = -1;

    /// <summary>A curvature known to be close. The search then starts with it, and ends without checking it.</summary>
    public Matrix? KnownCurvature { get; init; }

    public int MostSteps { get; init; } = 200;

    public Evaluation[] Replies { get; set; } = [];

    /// <summary>The best point so far, and in the end the answer.</summary>
    public Minimum Result { get; protected set; } = new(start, double.PositiveInfinity, Ending.NotFinite);

    protected Constraints Constraints => constraints;

    public static Search For(
        ICriterion criterion,
        Vector start,
        Constraints constraints,
        Matrix? curvature = null,
        int draw = -1,
        int mostSteps = 200
    ) =>
        criterion.IsSmooth
            ? new QuasiNewtonSearch(start, constraints)
            {
                KnownCurvature = curvature,
                Draw = draw,
                MostSteps = mostSteps,
            }
            : new PatternSearch(start, constraints)
            {
                KnownCurvature = curvature,
                Draw = draw,
                MostSteps = mostSteps,
            };

    public IEnumerable<Trial[]> Steps(Func<Trial, Matrix> curvatureAt, Resolution resolution)
    {
        Vector? theta = constraints.Clamp(start);
        if (constraints.Restriction is not null)
            theta = constraints.Restore(
                theta,
                new Symmetric(KnownCurvature ?? curvatureAt(new(theta, Draw))).DescentInverse()
            );
        if (theta is null)
        {
            Result = Result with { Ending = Ending.Infeasible };
            yield break;
        }

        yield return [new(theta, Draw)];
        foreach (
            Trial[] trials in Replies[0].IsFinite
                ? Descend(theta, Replies[0], point => curvatureAt(new(point, Draw)), resolution)
                : []
        )
            yield return trials;
    }

    protected abstract IEnumerable<Trial[]> Descend(
        Vector theta,
        Evaluation at,
        Func<Vector, Matrix> curvatureAt,
        Resolution resolution
    );
}
