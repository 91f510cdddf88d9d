using System.Text;
using GpuEstim.Cli.Options;

namespace GpuEstim.Cli.Output;

/// <summary>A result as the terminal shows it.</summary>
internal static class TextReport
{
    public static string Write(Report report)
    {
        FitResult fit = report.Fit;
        StringBuilder text = new($"{fit.Title}\n{Grid.Printable(fit.Model)}\n\n");
        if (!fit.Converged)
            text.Append("NOT CONVERGED: do not rely on these figures. The warnings below say why.\n\n");
        foreach (Grid grid in Grids(report))
            text.Append(grid.AsText()).Append('\n');
        foreach ((string label, string? value) in Facts(report))
            text.Append(value is null ? "" : $"{label, -22}{Grid.Printable(value)}\n");
        string[] remarks =
        [
            .. fit.NotePhrases.Select(note => note.InFlags()).Select(note => $"Note: {note}"),
            .. fit.WarningMessages.Select(warning => $"Warning: {warning.Text.InFlags()}"),
        ];
        return text.Append(remarks.Length > 0 ? "\n" : "")
            .AppendJoin("", remarks.Select(remark => Grid.Printable(remark) + "\n"))
            .ToString();
    }

    private static IEnumerable<Grid> Grids(Report report)
    {
        FitResult fit = report.Fit;
        if (fit is WeakIvResult weak)
            yield return Sets(weak);
        else
            yield return Estimates("", fit.Coefficients, fit.Level, (fit as IndexFit)?.Normalized);
        if (fit is IndexFit { MarginalEffects: [_, ..] effects })
            yield return Estimates("average effect of", effects, fit.Level, null);
        if (fit.Tests.Count > 0 && fit is not WeakIvResult)
            yield return Tests(fit.Tests);
        if (fit.Path.Count > 0)
            yield return Path(fit);
        if (fit.RivalMinima.Count > 0)
            yield return Rivals(fit);
        if (report.Predictions is { } predictions)
        {
            Grid grid = new(["new row", "prediction"]);
            foreach ((int row, double? value) in predictions.Index())
                grid.Add(Wording.Count(row + 1), value is null ? "missing" : Numbers.General(value.Value));
            yield return grid;
        }
    }

    private static Grid Estimates(
        string heading,
        IReadOnlyList<Coefficient> coefficients,
        double level,
        string? normalized
    )
    {
        bool inferred = coefficients.All(coefficient => coefficient.Interval is not null);
        Grid grid = new([
            heading,
            inferred ? "estimate" : "value",
            .. inferred
                ? new[]
                {
                    "std. error",
                    "z",
                    "p-value",
                    $"{Numbers.Percent(level)} low",
                    $"{Numbers.Percent(level)} high",
                }
                : [],
        ]);
        if (normalized is not null)
            grid.Add([normalized, "1 (fixed)", .. Enumerable.Repeat("", inferred ? 5 : 0)]);
        foreach (Coefficient coefficient in coefficients)
            grid.Add([coefficient.Name, .. inferred ? Inferred(coefficient) : [Numbers.General(coefficient.Estimate)]]);
        return grid;
    }

    private static string[] Inferred(Coefficient coefficient)
    {
        string Shown(double value) => Numbers.To(value, coefficient.StandardError);
        (double error, Interval interval) = (coefficient.StandardError!.Value, coefficient.Interval!.Value);
        return
        [
            Shown(coefficient.Estimate),
            Shown(error),
            error > 0 ? Numbers.To(coefficient.Estimate / error, 1, 3) : "",
            coefficient.PValue is { } p ? Numbers.PValue(p) : "",
            Shown(interval.Low),
            Shown(interval.High),
        ];
    }

    private static Grid Tests(IReadOnlyList<TestResult> tests)
    {
        bool drawn = tests.Any(test => test.AsymptoticPValue is not null);
        Grid grid = new(
            [
                "test",
                "hypothesis",
                "statistic",
                "p-value",
                .. drawn ? ["from", "large-sample p"] : Array.Empty<string>(),
            ],
            leftAligned: 2
        );
        foreach (TestResult test in tests)
        {
            string[] origin = test.AsymptoticPValue is { } asymptotic
                ? ["bootstrap", Numbers.PValue(asymptotic)]
                : ["", ""];
            grid.Add([
                test.Name,
                test.Hypothesis,
                Numbers.To(test.Statistic, 1),
                Numbers.PValue(test.PValue),
                .. drawn ? origin : [],
            ]);
        }

        return grid;
    }

    private static Grid Sets(WeakIvResult result)
    {
        Grid grid = new([
            "test",
            .. result.Tests.Count > 0 ? ["null", "statistic", "p-value"] : Array.Empty<string>(),
            $"{Numbers.Percent(result.Level)} set for {result.Parameter}",
        ]);
        foreach (ConfidenceSet set in result.ConfidenceSets)
        {
            string[] outcome =
            [
                .. result
                    .Tests.Where(test => test.Name == set.Test)
                    .SelectMany(test =>
                        new[] { test.Hypothesis, Numbers.To(test.Statistic, 1), Numbers.PValue(test.PValue) }
                    ),
            ];
            grid.Add([set.Test == "n_test" ? "n_test (not robust)" : set.Test, .. outcome, Numbers.Set(set.Intervals)]);
        }

        return grid;
    }

    private static Grid Path(FitResult fit)
    {
        Grid grid = new([
            "path",
            "bandwidth",
            "estimate",
            "std. error",
            $"{Numbers.Percent(fit.Level)} low",
            $"{Numbers.Percent(fit.Level)} high",
        ]);
        foreach ((int k, Coefficient main) in fit.Coefficients.Index())
        {
            foreach ((int place, PathPoint point) in fit.Path.Index())
            {
                string[] cells =
                    point.Converged && Inferred(point.Coefficients[k]) is var all
                        ? [.. all[..2], .. all[^2..]]
                        : ["no minimum", "", "", ""];
                grid.Add([place == 0 ? main.Name : "", Numbers.General(point.Bandwidth), .. cells]);
            }
        }

        return grid;
    }

    private static Grid Rivals(FitResult fit)
    {
        Grid grid = new(["", .. fit.RivalMinima.Select((_, r) => $"rival minimum {r + 1}")]);
        foreach ((int k, Coefficient coefficient) in fit.Coefficients.Index())
            grid.Add([coefficient.Name, .. fit.RivalMinima.Select(rival => Numbers.General(rival.Estimates[k], 4))]);
        grid.Add(["criterion", .. fit.RivalMinima.Select(rival => Numbers.General(rival.Criterion))]);
        return grid;
    }

    private static string Bandwidths(IReadOnlyList<double> bandwidths) =>
        bandwidths.All(h => h == bandwidths[0])
            ? Numbers.General(bandwidths[0], 4)
            : Spelling.Shorten(string.Join(", ", bandwidths.Select(h => Numbers.General(h, 4))));

    private static IEnumerable<(string Label, string? Value)> Facts(Report report)
    {
        FitResult fit = report.Fit;
        yield return (
            "Rows",
            $"{Wording.Count(fit.Rows)} used, {Wording.Count(fit.Dropped)} dropped{(fit.Excluded > 0 ? $", {Wording.Count(fit.Excluded)} outside --where" : "")}"
                + (fit.Smoothing?.Trimmed > 0 ? $", {Wording.Count(fit.Smoothing.Trimmed)} trimmed" : "")
        );
        yield return (
            "Endogenous",
            fit.Endogenous is null ? null : string.Join(", ", fit.Endogenous.DefaultIfEmpty("none"))
        );
        if (fit is WeakIvResult { FirstStageF: { } f, RobustFirstStageF: { } robust })
            yield return ("First-stage F", $"{Numbers.To(f, 1, 3)} (robust {Numbers.To(robust, 1, 3)})");
        if (fit.Smoothing is { } smoothing)
        {
            string how = smoothing.Kernel is { } kernel
                ? $"{Wording.Name(kernel)} kernel, bandwidth {Bandwidths(smoothing.Bandwidth)}"
                : $"{Wording.Count(smoothing.Neighbors ?? 0)} nearest neighbours";
            string scale = smoothing.Scale switch
            {
                Scale.Rank => "ranks of ",
                Scale.Sd => "standardised ",
                _ => "",
            };
            yield return (
                "Smoothing",
                smoothing.Variables.Count == 0
                    ? "none"
                    : $"{how}, on {scale}{Spelling.Shorten(string.Join(", ", smoothing.Variables))}"
            );
            yield return (
                "Effective neighbours",
                smoothing.MedianEffectiveNeighbors is { } median
                    ? $"median {Numbers.To(median, 1, 1)}, least {Numbers.To(smoothing.LeastEffectiveNeighbors!.Value, 1, 1)}"
                    : null
            );
        }

        yield return (
            "Standard errors",
            fit.Variance is not { } variance
                ? null
                : $"{Wording.Name(variance)}{(fit.Clusters is { } clusters ? $", {Wording.Count(clusters)} clusters" : "")}; {Wording.Name(fit.Intervals!.Value).Replace('w', 'W')} intervals"
        );
        yield return (
            "Bootstrap",
            fit.Draws is { } draws ? $"{Wording.Count(draws)} draws, {fit.FailedDraws} failed" : null
        );
        yield return (
            "Criterion",
            fit.Criterion is not { } criterion
                ? null
                : Numbers.General(criterion)
                    + (
                        fit is LocalFit { ContinuedRows: > 0 and int continued }
                            ? $" ({Wording.Rows(continued)} on the polynomial continuation)"
                            : ""
                    )
        );
        yield return (
            "Convergence",
            fit is WeakIvResult ? null
            : !fit.Converged ? "FAILED"
            : fit.Variance is null ? "no search"
            : $"converged, {fit.Evaluations} evaluations"
        );
        yield return (
            "Device",
            $"{fit.Device}{(report.Ranks is { } ranks ? $" on {ranks.Ranks} MPI ranks" : "")}{(fit.Precision == Precision.Single ? ", single precision" : "")}"
                + $"{(fit.Route is null ? "" : $" ({fit.Route})")}, {report.TotalSeconds:F2} s"
        );
    }
}
