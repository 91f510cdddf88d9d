using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>
/// Finds θ under the automatic bandwidth. The search holds the share that <see cref="ShareRule"/> gives, so it cannot
/// lower J by narrowing the kernel. Since the rule needs a θ, the two are settled in turn.
/// </summary>
internal sealed class AutomaticSearch(IndexProblem problem, double[] weights)
{
    private const int MostRounds = 6;
    private const int TrialSteps = 15;
    private const double NearInUnits = 3;

    // A change of the share by this part of it moves θ by about as many standard errors.
    private const double SettledChange = 2e-3;

    /// <param name="sample">The rows.</param>
    /// <param name="starts">Values of θ. The first is always followed, and the others are screened.</param>
    public SlsSolution Find(SlsSample sample, Vector[] starts)
    {
        if (problem.At is { } point)
            return CriterionAt(point, sample);
        if (Screening.Pilot(sample) is not { } pilot)
            return Settle(sample, Promising(sample, starts));

        Minimum[] found = Settle(pilot, Promising(pilot, starts)).Minima;
        return Settle(sample, Array.ConvertAll(Screening.Contenders(found), minimum => minimum.Theta));
    }

    private SlsSolution CriterionAt(Vector point, SlsSample sample)
    {
        ShareChoice choice = new ShareRule(problem.Run, sample, problem.Kernel).At(point);
        return SlsSolution.At(point, problem.Run, CriterionOf(sample, choice.Share), weights);
    }

    private Vector[] Promising(SlsSample sample, Vector[] starts)
    {
        problem.Run.Stage("trying several starts");
        Vector[] allowed = Array.ConvertAll(starts, problem.Box.Clamp);
        double share = Shares.Reference(sample.Index.Values(allowed[0]), problem.Kernel);
        return Screening.Promising(new(problem.Run, CriterionOf(sample, share)), allowed);
    }

    private SlsSolution Settle(SlsSample sample, Vector[] thetas)
    {
        problem.Run.Stage("searching");
        ShareRule rule = new(problem.Run, sample, problem.Kernel);

        // The start that explains most asks for the narrowest bandwidth.
        double share = thetas.Min(theta => rule.At(theta).Share);
        for (int round = 1; ; round++)
        {
            SlsCriterion criterion = CriterionOf(sample, share);
            Minimum[] minima = Follow(criterion, thetas);

            ShareChoice next = rule.At(minima[0].Theta);
            if (Math.Abs(next.Share / share - 1) < SettledChange || round == MostRounds)
                return new(criterion, minima, weights, next.IsFlat ? Doubt.FlatLink : Doubt.None);
            share = next.Share;
            thetas = Array.ConvertAll(minima, minimum => minimum.Theta);
        }
    }

    // Among many parameters, a poor start can wander for hundreds of steps. So all but the first get a few, and go on
    // only if they have come near the best.
    private Minimum[] Follow(SlsCriterion criterion, Vector[] thetas)
    {
        Minimizer minimizer = new(problem.Run, criterion);
        List<Minimum> found = [minimizer.From(thetas[0], problem.Box)];
        foreach (Vector theta in thetas[1..])
        {
            Minimum tried = minimizer.Solve([Search.For(criterion, theta, problem.Box, mostSteps: TrialSteps)])[0];
            double best = found.Min(minimum => minimum.Value);
            bool isPromising = !found[0].Converged || tried.Value < best + NearInUnits * tried.Unit;
            bool goesOn = tried.Ending == Ending.OutOfSteps && isPromising;
            found.Add(goesOn ? minimizer.From(tried.Theta, problem.Box) : tried);
        }

        return Screening.Ranked([.. found]);
    }

    private SlsCriterion CriterionOf(SlsSample sample, double share) =>
        new(problem.Run, sample, problem.Kernel, bandwidth: null) { Share = share };
}
