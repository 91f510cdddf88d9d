using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Estimators.Methods.Iv;

/// <summary>One of the familiar estimators, as the Ω of ½ g'Ωg.</summary>
/// <param name="Title">The estimator in words.</param>
/// <param name="Weighting">Ω.</param>
/// <param name="Factor">Turns ½ g'Ωg into the criterion as it is reported.</param>
internal sealed record Comparator(string Title, Weighting Weighting, double Factor)
{
    /// <summary>For a method that solves equations: the first estimate, near which the root is sought.</summary>
    public Vector? Start { get; init; }

    public SmoothingSummary? Smoothing { get; init; }

    public string? Route { get; init; }

    public static Comparator Of(Problem problem, GpuEstim.Iv settings) =>
        settings.Method switch
        {
            IvMethod.Ols => LeastSquares(problem),
            IvMethod.Tsls when problem is { HasControls: true, Endogenous: [] } => LeastSquares(problem),
            IvMethod.Tsls => TwoStageLeastSquares(problem),
            IvMethod.Dl => DominguezLobato(problem),
            _ => new OptimalIv(problem, settings).Comparator(),
        };

    public FitResult Describe(Minimum minimum) =>
        new("iv")
        {
            Title = Title,
            Criterion = double.IsFinite(minimum.Value) ? Factor * minimum.Value : null,
            Smoothing = Smoothing,
            Route = Route,
        };

    private static Comparator LeastSquares(Problem problem)
    {
        string title = problem.Model.IsLinear ? "Ordinary least squares" : "Nonlinear least squares";
        double[]? weights = problem is ControlledProblem controlled ? controlled.Weights : problem.Run.Weights;
        return new(
            title,
            new LeastSquaresWeighting(problem.Model.MomentCount, weights),
            2.0 / problem.Run.Observations
        );
    }

    private static Comparator TwoStageLeastSquares(Problem problem)
    {
        if (LinearInstruments.Projection(problem) is { } projection)
            return new("Two-stage least squares", projection, 2.0 / problem.Run.Observations);

        Phrase where = $"after the |, and repeat the controls there";
        if (problem.Endogenous is null)
            where = $"to [[Given]]";
        throw new InputException(
            "too_few_instruments",
            $"Two-stage least squares needs at least as many instruments as the {problem.Model.ParameterCount} "
                + $"parameters. Add instruments {where}; or use [[Smd]], which can also exploit nonlinearity."
        );
    }

    private static Comparator DominguezLobato(Problem problem)
    {
        Smoother smoother = problem.Run.Smoother(problem.Space(Kernel.Gaussian));
        IndicatorWeighting weighting = new(smoother, problem.Model.MomentCount);
        return new("Dominguez-Lobato", weighting, 2 / Math.Pow(problem.Run.Rows, 3));
    }
}
