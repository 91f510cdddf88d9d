using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>
/// Models with controls, with every default: accuracy beside 2SLS, coverage, and the size of the tests.
/// </summary>
internal static class ControlsStudy
{
    public static void Run(Simulation study)
    {
        Accuracy(
            study,
            "Lettered designs",
            [.. ControlDesigns.Lettered.Select(design => design with { Replications = 2000 })]
        );
        Accuracy(study, "Other designs", ControlDesigns.Others);
        Accuracy(
            study,
            "Large designs",
            [.. ControlDesigns.Large.Select(design => design with { Replications = 300 })]
        );
        Sizes(study);
    }

    private static void Accuracy(Simulation study, string title, ControlDesign[] designs)
    {
        string[] headings = ["design", "2SLS", "`sel`", "`smd --efficient`", "`smd`", "weak", "differs"];
        if (!study.Part($"{title}: RMSE ÷ 2SLS's and coverage, then how often sel warns", headings))
            return;

        foreach (ControlDesign design in designs)
        {
            Outcomes[] outcomes = study.Repeat(design.Replications, random => Compare(design, design.Draw(random)));
            double yardstick = outcomes[0].Rmse;
            string Cell(int k) => $"{outcomes[k].Rmse / yardstick:F2}, {outcomes[k + 1].Percent}";
            Row(design.Name, outcomes[1].Percent, Cell(2), Cell(4), Cell(6), outcomes[8].Percent, outcomes[9].Percent);
        }
    }

    // The error and the coverage of each method in turn, and then two warnings.
    private static List<double> Compare(ControlDesign design, Table data)
    {
        SmoothingEstimator[] estimators = [new Iv(), new Sel(), new Smd { Efficient = true }, new Smd()];
        Model model = Model.Formula(design.Formula);
        FitResult?[] fits = Array.ConvertAll(estimators, estimator => Fit(design.Applied(estimator), data, model));

        List<double> record = [];
        foreach (FitResult? fit in fits)
            record.AddRange([Error(fit, "x", 1), Covers(fit?["x"], 1)]);
        record.Add(Warns(fits[1], "weak_instruments", "many_instruments"));
        record.Add(Warns(fits[1], "differs_from_tsls"));
        return record;
    }

    private static double Warns(FitResult? fit, params string[] codes)
    {
        if (fit is null)
            return double.NaN;
        return fit.WarningCodes.Intersect(codes).Any() ? 1 : 0;
    }

    private static void Sizes(Simulation study)
    {
        string[] headings = ["design", "`lr`", "`dm`", "`dm`, bootstrap", "bootstrap interval", "`spec_moment`"];
        if (!study.Part("Sizes of the 5% tests, and coverage of the bootstrap's interval", headings))
            return;

        foreach (ControlDesign design in new[] { ControlDesigns.B, ControlDesigns.D, ControlDesigns.F })
        {
            Outcomes[] outcomes = study.Repeat(1000, random => Test(design, design.Draw(random), random.Next()));
            Row([design.Name, .. outcomes.Select(outcome => outcome.Percent)]);
        }
    }

    private static double[] Test(ControlDesign design, Table data, int seed)
    {
        Model model = Model.Formula(design.Formula);
        Sel likelihood = new() { Tests = ["x=1"] };
        Smd distance = new()
        {
            Efficient = true,
            Tests = ["x=1"],
            Bootstrap = 99,
            Seed = seed,
        };

        // spec_moment is the same statistic for every member of the family, and this member needs only kernel sums.
        Local quadratic = new()
        {
            Gamma = 1,
            SpecificationTest = true,
            Bootstrap = 39,
            Seed = seed,
        };

        FitResult? ofLikelihood = Fit(design.Applied(likelihood), data, model);
        FitResult? ofDistance = Fit(design.Applied(distance), data, model);
        FitResult? ofQuadratic = Fit(design.Applied(quadratic), data, model);
        return
        [
            Rejects(PValue(ofLikelihood, "lr")),
            Rejects(PValue(ofDistance, "dm", asymptotic: true)),
            Rejects(PValue(ofDistance, "dm")),
            Covers(ofDistance?["x"], 1),
            Rejects(PValue(ofQuadratic, "spec_moment")),
        ];
    }
}
