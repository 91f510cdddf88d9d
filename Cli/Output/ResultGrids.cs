namespace GpuEstim.Cli.Output;

/// <summary>The tables of a <see cref="TextReport"/>.</summary>
internal static class ResultGrids
{
    private const int TestDecimals = 3;

    public static List<Grid> Of(Report report)
    {
        FitResult fit = report.Fit;
        List<Grid> grids = [];
        if (fit is WeakIvResult weak)
            grids.Add(Sets(weak));
        else
            grids.Add(Estimates("", fit.Coefficients, fit, (fit as IndexFit)?.Normalized));

        if (fit is IndexFit { MarginalEffects.Count: > 0 } index)
            grids.Add(Estimates("average effect of", index.MarginalEffects, fit, normalized: null));
        if (fit.Tsls.Count > 0)
            grids.Add(BesideTsls(fit));
        if (fit.Tests.Count > 0 && fit is not WeakIvResult)
            grids.Add(Tests(fit.Tests));
        if (fit.Path.Count > 0)
            grids.Add(Path(fit));
        if (fit.RivalMinima.Count > 0)
            grids.Add(Rivals(fit));
        if (report.Predictions is { } predictions)
            grids.Add(Predictions(predictions));
        return grids;
    }

    private static Grid Estimates(string title, IReadOnlyList<Coefficient> estimates, FitResult fit, string? normalized)
    {
        bool anyInferred = estimates.Any(estimate => estimate.Interval is not null);
        string ratio = fit.DegreesOfFreedom is null ? "z" : "t";
        string[] full = [title, "estimate", "std. error", ratio, "p-value", Low(fit), High(fit)];

        Grid grid = new(anyInferred ? full : [title, "value"]);
        if (normalized is not null)
            grid.Add(normalized, "1 (fixed)");
        foreach (Coefficient estimate in estimates)
        {
            Cells cells = new(estimate);
            if (anyInferred)
                grid.Add(estimate.Name, cells.Estimate, cells.Error, cells.Ratio, cells.PValue, cells.Low, cells.High);
            else
                grid.Add(estimate.Name, Numbers.General(estimate.Estimate));
        }

        return grid;
    }

    // The last column shows what the method bought, or what it cost.
    private static Grid BesideTsls(FitResult fit)
    {
        Grid grid = new(["beside 2SLS", "estimate", "std. error", "2SLS estimate", "2SLS std. error", "error ratio"]);
        foreach (Coefficient tsls in fit.Tsls)
        {
            Coefficient? own = fit.Coefficients.FirstOrDefault(coefficient => coefficient.Name == tsls.Name);
            Cells? ours = own is null ? null : new(own);
            Cells theirs = new(tsls);
            double? ratio = own?.StandardError / tsls.StandardError;
            string shownRatio = ratio is { } known && double.IsFinite(known) ? Numbers.Statistic(known) : "";
            grid.Add(tsls.Name, ours?.Estimate ?? "", ours?.Error ?? "", theirs.Estimate, theirs.Error, shownRatio);
        }

        return grid;
    }

    private static Grid Tests(IReadOnlyList<TestResult> tests)
    {
        List<string> heading = ["test", "hypothesis", "statistic", "p-value"];
        if (tests.Any(test => test.AsymptoticPValue is not null))
            heading.AddRange("from", "large-sample p");

        Grid grid = new([.. heading], leftAligned: 2);
        foreach (TestResult test in tests)
        {
            List<string> row = [test.Name, .. Outcome(test)];
            if (test.AsymptoticPValue is { } asymptotic)
                row.AddRange("bootstrap", Numbers.PValue(asymptotic));
            grid.Add([.. row]);
        }

        return grid;
    }

    private static string[] Outcome(TestResult test) =>
        [test.Hypothesis, Numbers.Statistic(test.Statistic, TestDecimals), Numbers.PValue(test.PValue)];

    private static Grid Sets(WeakIvResult result)
    {
        bool tested = result.Tests.Count > 0;
        List<string> heading = ["test"];
        if (tested)
            heading.AddRange("null", "statistic", "p-value");
        heading.Add($"{Numbers.Percent(result.Level)} set for {result.Parameter}");

        Grid grid = new([.. heading]);
        foreach (ConfidenceSet set in result.ConfidenceSets)
        {
            List<string> row = [set.Test == "n_test" ? "n_test (not robust)" : set.Test];
            TestResult? test = result.Tests.FirstOrDefault(candidate => candidate.Name == set.Test);
            if (tested)
                row.AddRange(test is null ? ["", "", ""] : Outcome(test));
            row.Add(Numbers.Set(set.Intervals));
            grid.Add([.. row]);
        }

        return grid;
    }

    private static Grid Path(FitResult fit)
    {
        Grid grid = new(["path", "bandwidth", "estimate", "std. error", Low(fit), High(fit)]);
        foreach (Coefficient main in fit.Coefficients)
        {
            string name = main.Name;
            foreach (PathPoint point in fit.Path)
            {
                string bandwidth = Numbers.General(point.Bandwidth);
                Coefficient? there = point.Coefficients.FirstOrDefault(estimate => estimate.Name == main.Name);
                if (!point.Converged)
                {
                    grid.Add(name, bandwidth, "no minimum");
                }
                else if (there is not null)
                {
                    Cells cells = new(there);
                    grid.Add(name, bandwidth, cells.Estimate, cells.Error, cells.Low, cells.High);
                }

                name = "";
            }
        }

        return grid;
    }

    private static Grid Rivals(FitResult fit)
    {
        IReadOnlyList<RivalMinimum> rivals = fit.RivalMinima;
        Grid grid = new(["", .. rivals.Select((_, place) => $"rival minimum {place + 1}")]);
        void Row(string label, Func<RivalMinimum, string> cell) => grid.Add([label, .. rivals.Select(cell)]);

        // Controls follow the parameters of the search, and have no rival values.
        for (int k = 0; k < rivals[0].Estimates.Count; k++)
            Row(fit.Coefficients[k].Name, rival => Numbers.General(rival.Estimates[k], 4));
        Row("criterion", rival => Numbers.General(rival.Criterion));
        return grid;
    }

    private static Grid Predictions(IReadOnlyList<double?> predictions)
    {
        Grid grid = new(["new row", "prediction"]);
        for (int row = 0; row < predictions.Count; row++)
            grid.Add(Wording.Count(row + 1), predictions[row] is { } value ? Numbers.General(value) : "missing");
        return grid;
    }

    private static string Low(FitResult fit) => $"{Numbers.Percent(fit.Level)} low";

    private static string High(FitResult fit) => $"{Numbers.Percent(fit.Level)} high";

    /// <summary>A coefficient's figures, to the precision of its standard error. What it lacks is empty.</summary>
    private sealed class Cells(Coefficient coefficient)
    {
        public string Estimate => Shown(coefficient.Estimate);

        public string Error => Shown(coefficient.StandardError);

        public string Ratio =>
            coefficient.StandardError is { } error and > 0 ? Numbers.Statistic(coefficient.Estimate / error) : "";

        public string PValue => coefficient.PValue is { } p ? Numbers.PValue(p) : "";

        public string Low => Shown(coefficient.Interval?.Low);

        public string High => Shown(coefficient.Interval?.High);

        private string Shown(double? value) => value is { } known ? Numbers.To(known, coefficient.StandardError) : "";
    }
}
