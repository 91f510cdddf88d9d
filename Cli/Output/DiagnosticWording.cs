namespace GpuEstim.Cli.Output;

/// <summary>Each diagnostic on a line, with what it means.</summary>
internal static class DiagnosticWording
{
    // The rule of thumb for a first stage, and the level at which a test is read as rejecting.
    private const double LeastStrongF = 10;
    private const double Significance = 0.05;

    public static Fact[] Of(FitResult fit)
    {
        List<Fact> lines = [];
        bool hasOwnF = false;
        if (fit is WeakIvResult { FirstStageF: { } usual, RobustFirstStageF: { } robust })
        {
            lines.Add(new("First-stage F", $"{Numbers.Statistic(usual)} (robust {Numbers.Statistic(robust)})"));
            hasOwnF = true;
        }

        foreach (Diagnostic diagnostic in fit.Diagnostics)
        {
            bool isSecondF = hasOwnF && diagnostic.Name == "first_stage_f";
            string label = isSecondF ? "Effective F" : Label(diagnostic.Name);
            lines.Add(new(label, Figures(diagnostic) + Meaning(diagnostic)));
        }

        return lines.ToArray();
    }

    public static string Label(string name) =>
        name switch
        {
            "first_stage_f" => "First-stage F",
            "kernel_f" => "Kernel first-stage F",
            "overidentification" => "Hansen's J",
            "endogeneity" => "Wu-Hausman",
            "against_tsls" => "Against 2SLS",
            _ => name,
        };

    private static string Figures(Diagnostic diagnostic)
    {
        string text = Numbers.Statistic(diagnostic.Statistic);
        if (diagnostic.Regressor is not null)
            text += $" for {diagnostic.Regressor}";
        if (diagnostic.DegreesOfFreedom is { } freedom)
            text += $" on {freedom} df";
        if (diagnostic.PValue is { } p)
        {
            string shown = Numbers.PValue(p);
            text += shown.StartsWith('<') ? $", p < {shown[1..]}" : $", p = {shown}";
        }

        return text;
    }

    private static string Meaning(Diagnostic diagnostic)
    {
        bool isWeak = diagnostic.Statistic < LeastStrongF;
        bool rejects = diagnostic.PValue < Significance;
        return diagnostic.Name switch
        {
            "first_stage_f" when isWeak => ": a linear first stage is weak, below the usual bar of 10",
            "first_stage_f" => ": a linear first stage passes the usual bar of 10",
            "kernel_f" when isWeak => ": a smoothed first stage is below the bar of 10",
            "kernel_f" => ": a smoothed first stage passes the bar of 10",
            "overidentification" when rejects => ": the instruments disagree with each other",
            "overidentification" => ": no sign that the instruments disagree",
            "endogeneity" when rejects => ": OLS and 2SLS differ, as they do under endogeneity",
            "endogeneity" => ": no sign that OLS and 2SLS differ",
            "against_tsls" when rejects => ": this fit and 2SLS differ, so the model is wrong or effects vary",
            "against_tsls" => ": no sign that this fit and 2SLS differ",
            _ => "",
        };
    }
}
