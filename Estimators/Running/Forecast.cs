using GpuEstim.Estimators.Api;

namespace GpuEstim.Estimators.Running;

/// <summary>
/// Projects the time of a whole fit. The plan gives each stage's cost in one unit, and the fit so far gives that
/// unit's seconds: from the pace of the step under way, or from the stages that have been done.
/// </summary>
internal sealed class Forecast
{
    // A longer silence is something that happens once, such as compiling for a device.
    private const double LongestCountedSilence = 2;

    // A search is never taken to be nearer its end than this part of the time that it has had.
    private const double LeastRestOfSearch = 0.2;

    // The seconds so far in each planned stage, by its name.
    private readonly Dictionary<string, double> _spent = [];

    private readonly Pace _pass = new();
    private readonly Pace _round = new();

    // A search speeds up and slows down as it moves between a subsample and all rows.
    private readonly Pace _evaluations = new(leastRise: 2, forgets: true);

    private double _lastSeconds;
    private double _longestPass;

    // What a pass over all the pairs would take, judged from one over some. It serves until a whole one is timed.
    private double _scaledPass;

    /// <summary>The planned stage that is under way, or null if the plan lacks it.</summary>
    public PlannedStage? Current { get; private set; }

    /// <summary>The stage that has the most time to come, or null if none is planned.</summary>
    public PlannedStage? Longest { get; private set; }

    /// <summary>Takes note of where the fit has got to, and gives the seconds that it will take in all.</summary>
    public double Update(Plan plan, Position now)
    {
        Observe(plan, now);

        // Stages that were passed over will not come.
        List<PlannedStage> later = [];
        foreach (PlannedStage stage in plan.Stages)
        {
            if (_spent.ContainsKey(stage.Name))
                later.Clear();
            else
                later.Add(stage);
        }

        double unitSeconds = UnitSeconds(plan);
        double longestSeconds = RestOfCurrent(now, unitSeconds);
        double total = now.Seconds + longestSeconds;
        Longest = Current;
        foreach (PlannedStage stage in later)
        {
            double seconds = unitSeconds * stage.Cost;
            total += seconds;
            if (seconds > longestSeconds)
            {
                Longest = stage;
                longestSeconds = seconds;
            }
        }

        return total;
    }

    private void Observe(Plan plan, Position now)
    {
        if (Current is not null)
            _spent[Current.Name] += Math.Min(now.Seconds - _lastSeconds, LongestCountedSilence);
        _lastSeconds = now.Seconds;

        int place = plan.Stages.Count - 1;
        while (place >= 0 && !now.Stage.StartsWith(plan.Stages[place].Name, StringComparison.Ordinal))
            place--;
        PlannedStage? entered = place < 0 ? null : plan.Stages[place];
        if (entered?.Name != Current?.Name)
            _longestPass = 0;
        if (entered is not null)
            _spent.TryAdd(entered.Name, 0);
        Current = entered;

        _pass.Observe(now.Pass.Number, now.Pass.Share, now.Seconds);
        _round.Observe(now.Round.Number, now.Round.Share, now.Seconds);
        _evaluations.Observe(place + 1, now.Evaluations, now.Seconds);
        if (now.PairShare < 1)
            _scaledPass = Math.Max(_scaledPass, _pass.SecondsPerUnit / now.PairShare);
        else if (_pass.SecondsPerUnit > 0)
            _scaledPass = 0;
        _longestPass = Math.Max(_longestPass, _pass.SecondsPerUnit);
    }

    // Each way of telling errs low: a pass may be a small part of a step, and a stage may be far from over.
    private double UnitSeconds(Plan plan)
    {
        double spentBefore = 0;
        double costBefore = 0;
        foreach (PlannedStage stage in plan.Stages)
        {
            if (stage.Name == Current?.Name || !_spent.TryGetValue(stage.Name, out double seconds))
                continue;
            spentBefore += seconds;
            costBefore += stage.Cost;
        }

        double byStages = spentBefore < Pace.LeastSeconds ? 0 : spentBefore / costBefore;
        if (Current is null)
            return byStages;

        double byCurrentStage = (spentBefore + _spent[Current.Name]) / (costBefore + Current.Cost);
        double pass = Math.Max(_longestPass, _scaledPass);
        double byStep = Math.Max(pass, _evaluations.SecondsPerUnit) / Current.StepCost;
        return Math.Max(byStep, Math.Max(byStages, byCurrentStage));
    }

    private double RestOfCurrent(Position now, double unitSeconds)
    {
        double ofRound = _round.SecondsPerUnit * (1 - now.Round.Share);
        if (ofRound > 0)
            return ofRound;

        double ofPass = _pass.SecondsPerUnit * (1 - now.Pass.Share);
        if (Current is null)
            return ofPass;

        double spent = _spent[Current.Name];
        double byPlan = unitSeconds * Current.Cost - spent;
        return Math.Max(ofPass, Math.Max(byPlan, LeastRestOfSearch * spent));
    }
}
