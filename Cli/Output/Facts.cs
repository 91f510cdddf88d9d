namespace GpuEstim.Cli.Output;

/// <summary>A labelled line under the tables. One with no value is left out.</summary>
internal sealed record Fact(string Label, string? Value);

/// <summary>How a fit was made, in words.</summary>
internal static class Facts
{
    public static Fact[] Of(Report report)
    {
        FitResult fit = report.Fit;
        return
        [
            new("Rows", Rows(report)),
            new("Endogenous", Endogenous(fit)),
            new("Absorbed effects", Groups(fit.Absorbed, "level")),
            new("Weights", fit.Weights),
            new("Smoothing", Smoothing(fit.Smoothing)),
            new("Anchors", fit.Smoothing?.Anchors is { } anchors ? Wording.Count(anchors) : null),
            new("Effective neighbours", EffectiveNeighbors(fit.Smoothing)),
            new(fit is WeakIvResult ? "Variance" : "Standard errors", StandardErrors(fit)),
            new("Clustered by", Groups(fit.ClusterColumns, "cluster")),
            new("Bootstrap", Bootstrap(fit)),
            new("Criterion", Criterion(fit)),
            new("Convergence", Convergence(fit)),
            new("Device", Device(report)),
        ];
    }

    private static string Rows(Report report)
    {
        FitResult fit = report.Fit;
        string text = $"{Wording.Count(fit.Rows)} used, {Wording.Count(fit.Dropped)} dropped";
        if (fit.Excluded > 0)
            text += report.Word($", {Wording.Count(fit.Excluded)} outside [[Where]]");
        if (fit.Singletons > 0)
            text += $", {Wording.Count(fit.Singletons, "singleton")} left out";
        if (fit.Smoothing?.Trimmed > 0)
            text += $", {Wording.Count(fit.Smoothing.Trimmed)} trimmed";
        return text;
    }

    private static string? Endogenous(FitResult fit)
    {
        if (fit.Endogenous is not { } names)
            return null;
        return names.Count == 0 ? "none" : string.Join(", ", names);
    }

    private static string? Groups(IReadOnlyList<GroupSummary> groups, string noun)
    {
        if (groups.Count == 0)
            return null;
        return string.Join(", ", groups.Select(group => $"{group.Name} ({Wording.Count(group.Levels, noun)})"));
    }

    private static string? Smoothing(SmoothingSummary? smoothing)
    {
        if (smoothing is null)
            return null;
        if (smoothing.Variables.Count == 0)
            return "none";

        string how = smoothing.Kernel is { } kernel
            ? $"{Wording.Name(kernel)} kernel, bandwidth {Bandwidths(smoothing.Bandwidth)}"
            : $"{Wording.Count(smoothing.Neighbors ?? 0)} nearest neighbours";
        string scale = smoothing.Scale switch
        {
            Scale.Rank => "ranks of ",
            Scale.Sd => "standardised ",
            _ => "",
        };
        string variables = Spelling.Shorten(string.Join(", ", smoothing.Variables));
        return $"{how}, on {scale}{variables}";
    }

    private static string Bandwidths(IReadOnlyList<double> bandwidths)
    {
        string[] shown = new string[bandwidths.Count];
        for (int k = 0; k < shown.Length; k++)
            shown[k] = Numbers.General(bandwidths[k], 4);

        bool allAlike = Array.TrueForAll(shown, text => text == shown[0]);
        return allAlike ? shown[0] : Spelling.Shorten(string.Join(", ", shown));
    }

    private static string? EffectiveNeighbors(SmoothingSummary? smoothing)
    {
        if (smoothing is not { MedianEffectiveNeighbors: { } median, LeastEffectiveNeighbors: { } least })
            return null;
        return $"median {Numbers.Fixed(median, 0)}, least {Numbers.Fixed(least, 0)}";
    }

    private static string? StandardErrors(FitResult fit)
    {
        string? kind = fit.Variance is { } variance ? Wording.Name(variance) : null;
        string? text = VarianceWording.Of(kind, fit.Clusters, fit.HacLags, fit.Periods < fit.Rows);
        if (text is null || fit.Intervals is not { } intervals)
            return text;

        string intervalName = intervals == IntervalKind.Wald ? "Wald" : Wording.Name(intervals);
        text += $"; {intervalName} intervals";
        if (fit.DegreesOfFreedom is { } freedom)
            text += $"; t on {Wording.Count(freedom, "degree")} of freedom";
        return text;
    }

    private static string? Bootstrap(FitResult fit) =>
        fit.Draws is { } draws ? $"{Wording.Count(draws)} draws, {fit.FailedDraws} failed" : null;

    private static string? Criterion(FitResult fit)
    {
        if (fit.Criterion is not { } criterion)
            return null;

        string text = Numbers.General(criterion);
        if (fit is LocalFit { ContinuedRows: > 0 } local)
            text += $" ({Wording.Rows(local.ContinuedRows)} on the polynomial continuation)";
        return text;
    }

    private static string? Convergence(FitResult fit)
    {
        if (fit is WeakIvResult)
            return null;
        if (!fit.Converged)
            return "FAILED";
        return fit.Variance is null ? "no search" : $"converged, {Wording.Count(fit.Evaluations, "evaluation")}";
    }

    private static string Device(Report report)
    {
        FitResult fit = report.Fit;
        string text = fit.Device;
        if (report.Ranks is { } ranks)
            text += $" on {ranks.Ranks} MPI ranks";
        if (fit.Precision == Precision.Single)
            text += ", single precision";
        if (fit.Route is not null)
            text += $" ({fit.Route})";
        return $"{text}, {report.TotalSeconds:F2} s";
    }
}
