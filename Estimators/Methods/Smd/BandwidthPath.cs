using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>
/// The estimates at other bandwidths. The method holds at each, so a path that drifts speaks against the model.
/// </summary>
internal sealed class BandwidthPath(Problem problem, GpuEstim.Smd settings, SmdSteps steps)
{
    // A figure's own path runs this many half-doublings to each side.
    private const int StepsEachWay = 4;

    private bool WasAskedFor => settings.Path.Count > 0;

    /// <summary>The stage of the path, for a fit's plan.</summary>
    public static PlannedStage Planned(GpuEstim.Smd settings, double passesPerPoint)
    {
        bool isAskedFor = settings.Path.Count > 0;
        int points = isAskedFor ? settings.Path.Count : 2 * StepsEachWay + 1;
        Phrase remedy = $"give [[Path]] fewer than {points} bandwidths";
        return new("following the path", points * passesPerPoint) { Remedy = points > 1 ? remedy : null };
    }

    public FitResult AddTo(FitResult result, Neighborhoods neighborhoods, Vector theta)
    {
        double[] bandwidths = Bandwidths(neighborhoods.Smoothing);
        PathPoint[] points = bandwidths.Length == 0 ? [] : Follow(bandwidths, theta);
        BoundModel model = steps.Model;
        double level = settings.Level;
        return result with
        {
            Path = WasAskedFor ? points : [],
            Figures = () => PathFigure.Of(points, [.. Figure.Featured(model)], level),
        };
    }

    private double[] Bandwidths(KernelSpace space)
    {
        if (WasAskedFor)
            return [.. settings.Path.Order()];
        if (!settings.WantsFigures || space.Values.Length == 0)
            return [];

        double centre = space.Bandwidths.Average();
        return Columns.Of(2 * StepsEachWay + 1, k =>
            BandwidthRule.Round(centre * Math.Pow(2, (k - StepsEachWay) / 2.0))
        );
    }

    private PathPoint[] Follow(double[] bandwidths, Vector start)
    {
        problem.Run.Stage("following the path");
        return [.. problem.Run.Round(bandwidths).Select(bandwidth => PointAt(bandwidth, start))];
    }

    private PathPoint PointAt(double bandwidth, Vector start)
    {
        QuadraticFit fit = steps.MinimizeAt(bandwidth, start);
        Estimate estimate = SmdVariance.Of(problem, fit, IWarnings.Ignored).Estimate;
        if (estimate.Failed && WasAskedFor)
        {
            problem.Run.Warn(
                "path_no_minimum",
                $"At bandwidth {Wording.Number(bandwidth)} of the path, the criterion has no minimum."
            );
        }

        return new(bandwidth, !estimate.Failed, estimate.Coefficients(settings.Level));
    }
}
