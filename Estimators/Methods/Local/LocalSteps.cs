using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>Minimises on few anchors first, and then from that minimum on more, or on every row.</summary>
internal sealed class LocalSteps(Problem problem, LocalEstimator settings, Member member, LocalStarts starts)
{
    // A tile of few anchors is spread out, so it skips fewer pairs than one of neighbouring rows.
    private const double CostOfScatter = 2.5;

    private Run Run => problem.Run;

    public LocalMinimum Minimize(KernelSpace space)
    {
        AnchorLadder ladder = new(Run, space, problem.Anchors, AnchorRule.OfSums);
        KernelSpace? coarse = ladder.Coarse ?? starts.AnchorsToStartFrom(space);
        Minimum? previous = coarse is null ? null : Roughly(coarse, ladder.Current);
        while (true)
        {
            LocalMinimum found = Search(Open(ladder.Current), previous);
            bool canCompare = previous is not null && found.Best.Converged;
            if (!canCompare || !ladder.Refines(found.Best.DistanceFrom(previous!.Theta)))
                return found;
            previous = found.Best;
        }
    }

    public Neighborhoods Open(KernelSpace space) => new(space, Run.Smoother(space), settings.Trim);

    public LocalCriterion CriterionOn(Neighborhoods neighborhoods) =>
        LocalCriterion.Of(problem.Model, neighborhoods, member, Run.Engine.Precision);

    public Minimizer MinimizerOf(LocalCriterion criterion)
    {
        if (!member.IsGmm)
            return new(Run, criterion);
        return new(Run, LocalGmm.Criterion(problem, criterion.Problems.Neighborhoods, starts, member.Centred));
    }

    // Null if there is no minimum to be found.
    private Minimum? Roughly(KernelSpace coarse, KernelSpace next)
    {
        // On a line, the time does not grow with the number of anchors.
        double ofCentres = (double)coarse.Anchors!.Count / (next.Anchors?.Count ?? next.Rows);
        double share = coarse.Values.Length == 1 ? 1 : Math.Min(CostOfScatter * ofCentres, 1);
        Minimum Best(Neighborhoods neighborhoods)
        {
            Minimizer minimizer = MinimizerOf(CriterionOn(neighborhoods));
            Vector[] points = starts.OfSearch;
            return Run.OnShareOfPairs(share, () => LocalSearch.Minima(problem, minimizer, neighborhoods, points)[0]);
        }

        Minimum best = Run.With(coarse, smoother => Best(new(coarse, smoother, settings.Trim)), auxiliary: true);
        return best.Converged ? best : null;
    }

    private LocalMinimum Search(Neighborhoods neighborhoods, Minimum? nearby)
    {
        if (nearby is null)
            neighborhoods.CheckCompany(IWarnings.Ignored, fitting: true);

        LocalCriterion criterion = CriterionOn(neighborhoods);
        Minimizer minimizer = MinimizerOf(criterion);
        if (nearby is not null)
        {
            Run.Stage("searching");

            // Few anchors give a rough curvature. With several parameters, mending it costs more than taking it afresh.
            Matrix? curvature = nearby.Theta.Count == 1 ? nearby.Curvature : null;
            Minimum minimum = minimizer.From(nearby.Theta, problem.Constraints, curvature);
            if (minimum.Converged)
                return new(criterion, minimizer, [minimum]);
        }

        return new(criterion, minimizer, LocalSearch.Minima(problem, minimizer, neighborhoods, starts.OfSearch));
    }
}
