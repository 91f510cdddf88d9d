using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Optimization;

/// <summary>
/// One descent from one start. It yields the trials that it wants and finds their values in <see cref="Replies"/>,
/// so that many searches can run in step and share each pass over the pairs.
/// </summary>
internal abstract class Search(Vector start, Constraints constraints)
{
    private const int UsualMostSteps = 200;

    /// <summary>The bootstrap draw that this search minimises, or −1.</summary>
    public int Draw { get; private set; } = -1;

    /// <summary>A curvature known to be close. The search then starts with it, and ends without checking it.</summary>
    public Matrix? KnownCurvature { get; private set; }

    public int MostSteps { get; private set; } = UsualMostSteps;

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
        int mostSteps = UsualMostSteps
    )
    {
        Search search = criterion.IsSmooth
            ? new QuasiNewtonSearch(start, constraints)
            : new PatternSearch(start, constraints);
        search.KnownCurvature = curvature;
        search.Draw = draw;
        search.MostSteps = mostSteps;
        return search;
    }

    public IEnumerable<Trial[]> Steps(Func<Trial, Matrix> curvatureAt, Resolution resolution)
    {
        Matrix CurvatureAt(Vector point) => curvatureAt(new(point, Draw));

        Vector? theta = constraints.Clamp(start);
        if (constraints.Restriction is not null)
            theta = constraints.Restore(theta, DescentInverse(KnownCurvature ?? CurvatureAt(theta)));
        if (theta is null)
        {
            Result = Result with { Ending = Ending.Infeasible };
            yield break;
        }

        yield return [new(theta, Draw)];
        if (!Replies[0].IsFinite)
            yield break;
        foreach (Trial[] trials in Descend(theta, Replies[0], CurvatureAt, resolution))
            yield return trials;
    }

    protected static Matrix DescentInverse(Matrix curvature) => new Symmetric(curvature).DescentInverse();

    /// <summary>Goes on from a feasible point with a finite value, and keeps <see cref="Result"/> up to date.</summary>
    protected abstract IEnumerable<Trial[]> Descend(
        Vector theta,
        Evaluation at,
        Func<Vector, Matrix> curvatureAt,
        Resolution resolution
    );
}
