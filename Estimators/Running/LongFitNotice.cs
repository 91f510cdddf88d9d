using GpuEstim.Estimators.Api;

namespace GpuEstim.Estimators.Running;

/// <summary>Says that a fit will take over a minute, and says so again whenever the projection has doubled.</summary>
/// <param name="settings">Give the plan, and the options that are in force.</param>
internal sealed class LongFitNotice(Estimator settings)
{
    private const double LongSeconds = 60;
    private const double LeastRestSeconds = 10;

    // A stage with less of the work than this is not worth giving up.
    private const double NotableShare = 0.1;

    // A projection must hold for this long, so that one slow moment raises no alarm.
    private const double ConfirmingSeconds = 1;

    private readonly Forecast _forecast = new();
    private double _threshold = LongSeconds;
    private double _lastSecondsBelow;

    public FitSize Size { get; set; } = new();

    public bool IsOnCpu { get; set; }

    /// <summary>The last projection of the fit's whole time.</summary>
    public double ProjectedSeconds { get; private set; }

    /// <summary>A time in round words.</summary>
    public static string Duration(double seconds)
    {
        double minutes = seconds / 60;
        double hours = minutes / 60;
        if (minutes < 1.5)
            return $"{10 * (long)Math.Round(seconds / 10)} seconds";
        if (minutes < 20)
            return Wording.Count((long)Math.Round(minutes), "minute");
        if (hours < 1.5)
            return Wording.Count(5 * (long)Math.Round(minutes / 5), "minute");
        if (hours < 48)
            return Wording.Count((long)Math.Round(hours), "hour");
        return Wording.Count((long)Math.Round(hours / 24), "day");
    }

    /// <summary>Takes note of where the fit has got to, and gives the notice if one is due.</summary>
    public Message? At(Position now)
    {
        Plan plan = settings.PlanFor(Size);
        ProjectedSeconds = _forecast.Update(plan, now);
        if (ProjectedSeconds <= _threshold)
            _lastSecondsBelow = now.Seconds;
        if (now.Seconds - _lastSecondsBelow < ConfirmingSeconds)
            return null;

        string again = _threshold > LongSeconds ? "now " : "";
        _threshold = 2 * ProjectedSeconds;
        _lastSecondsBelow = now.Seconds;

        // Work that is linear in the rows has no plan, and leaves nothing to project from.
        string time = $"is {again}projected to take about {Duration(ProjectedSeconds)}";
        if (ProjectedSeconds - now.Seconds < LeastRestSeconds)
            time = $"has taken about {Duration(now.Seconds)} so far";
        return new Message("long_fit", $"This fit {time}. To shorten it, {Phrase.AnyOf(Remedies(plan))}.");
    }

    // Those that save the most come first.
    private List<Phrase> Remedies(Plan plan)
    {
        List<Phrase> remedies = [];
        if (settings.DenseSums)
            remedies.Add($"leave out [[DenseSums = true]]");
        if (plan.Remedy is { } ofAll)
            remedies.Add(ofAll);

        double wholeCost = plan.Stages.Sum(stage => stage.Cost);
        foreach (PlannedStage stage in plan.Stages.OrderByDescending(stage => stage.Cost))
        {
            bool isNotable = stage.Name == _forecast.Longest?.Name || stage.Cost >= NotableShare * wholeCost;
            if (isNotable && stage.Remedy is { } ofStage)
                remedies.Add(ofStage);
        }

        if (settings.Threads < Environment.ProcessorCount && settings.Ranks is null && IsOnCpu)
            remedies.Add($"allow more [[Threads]]");
        if (remedies.Count > 0)
            return remedies;

        if (plan.VisitsPairs && IsOnCpu)
            remedies.Add($"run it on a GPU with [[Device]]");
        remedies.Add($"select fewer rows with [[Where]]");
        return remedies;
    }
}
