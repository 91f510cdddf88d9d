using GpuEstim.Estimators.Numerics;
using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>
/// The comparison of Kitamura, Tripathi and Ahn with the local family added, and the specification tests.
/// </summary>
internal static class LocalStudy
{
    // Feasible GLS keeps its fitted variance above this share of the mean squared residual.
    private const double LeastVarianceShare = 0.04;

    private static readonly int[] Sizes = [50, 100, 200];
    private static readonly string[] Tests = ["spec_cr", "spec_moment", "spec_lm"];
    private static readonly string[] PaperSel = ["1.35, 1.22", "1.26, 1.16", "1.15, 1.09"];
    private static readonly string[] NotInPaper = ["", "", ""];

    private static readonly Contender Gls = new("GLS", GlsErrors, ["1, 1", "1, 1", "1, 1"]);
    private static readonly Contender[] Contenders =
    [
        new("OLS", ErrorsOf(new Iv { Method = IvMethod.Ols }), ["3.18, 2.18", "4.10, 2.60", "4.64, 2.92"]),
        Gls,
        new("FGLS", FeasibleGlsErrors, ["1.27, 1.41", "1.31, 1.42", "1.45, 1.34"]),
        new("k-NN", ErrorsOf(new Iv { Method = IvMethod.Knn }), ["1.69, 1.59", "1.72, 1.63", "1.49, 1.48"]),
        new("kernel", ErrorsOf(new Iv { Method = IvMethod.Kernel }), ["1.59, 1.57", "1.55, 1.55", ""]),
        new("SEL", ErrorsOf(new Sel()), PaperSel),
        new("SEL, cv", ErrorsOf(new Sel { Bandwidth = Bandwidth.CrossValidated }), PaperSel),
        new("ET", ErrorsOf(new Local()), NotInPaper),
        new("CUE", ErrorsOf(new Local { Gamma = 1 }), NotInPaper),
        new("local GMM", ErrorsOf(new Local { Form = LocalForm.Gmm }), NotInPaper),
    ];

    public static void Run(Simulation study)
    {
        Efficiency(study);
        Specification(study);
        SpecificationWithManyRegressors(study);
    }

    private static void Efficiency(Simulation study)
    {
        List<string> headings = ["estimator"];
        foreach (int rows in Sizes)
        {
            headings.Add($"n = {rows}");
            headings.Add("paper");
        }

        if (!study.Part("Cragg's design: RMSE ÷ GLS for intercept and slope", headings.ToArray()))
            return;

        Outcomes[][] bySize = Array.ConvertAll(Sizes, rows => AllErrors(study, rows));
        int gls = Array.IndexOf(Contenders, Gls);
        for (int k = 0; k < Contenders.Length; k++)
        {
            List<object> cells = [Contenders[k].Name];
            for (int size = 0; size < Sizes.Length; size++)
            {
                Outcomes[] errors = bySize[size];
                double interceptRatio = errors[2 * k].Rmse / errors[2 * gls].Rmse;
                double slopeRatio = errors[2 * k + 1].Rmse / errors[2 * gls + 1].Rmse;
                cells.Add($"{interceptRatio:F2}, {slopeRatio:F2}{errors[2 * k].Failures}");
                cells.Add(Contenders[k].Paper[size]);
            }

            Row(cells.ToArray());
        }
    }

    // Each contender's errors of intercept and slope in turn, all on the same samples.
    private static Outcomes[] AllErrors(Simulation study, int rows) => study.Repeat(1000, random =>
        {
            Table data = Designs.Cragg(random, rows);
            return Contenders.SelectMany(contender => contender.Errors(data));
        });

    private static void Specification(Simulation study)
    {
        const string Title = "Specification tests, Cragg's design, n = 200: rejections at 5%, bootstrap (normal)";
        if (!study.Part(Title, ["fit", "omitted term", .. Tests]))
            return;

        foreach (double bend in new[] { 0, 0.5 })
        {
            SpecificationRow(study, "SEL", new Sel(), bend);
            SpecificationRow(study, "ET", new Local(), bend);
        }
    }

    // Here the normal approximation is far off, which must not spoil the bootstrap.
    private static void SpecificationWithManyRegressors(Simulation study)
    {
        const string Title = "A true model with seven controls in a two-part formula, n = 400, γ = 1: spec_moment";
        if (!study.Part(Title, "mean statistic", "bootstrap rejects", "normal p-value rejects"))
            return;

        Outcomes[] outcomes = study.Repeat(500, random =>
        {
            (Table data, Model model) = Designs.Endogenous(random, rows: 400, controls: 7);
            Local testing = new()
            {
                Gamma = 1,
                SpecificationTest = true,
                Bootstrap = 39,
                Seed = random.Next(),
            };
            TestResult? test = Fit(testing, data, model)?.Tests.Single(found => found.Name == "spec_moment");
            return [test?.Statistic ?? double.NaN, Rejects(test?.PValue), Rejects(test?.AsymptoticPValue)];
        });
        Row($"{outcomes[0].Mean:F1}", outcomes[1].Percent, outcomes[2].Percent);
    }

    private static void SpecificationRow(Simulation study, string name, LocalEstimator estimator, double bend)
    {
        int replications = bend == 0 ? 1000 : 200;
        Outcomes[] outcomes = study.Repeat(replications, random =>
        {
            LocalEstimator testing = estimator with { SpecificationTest = true, Seed = random.Next() };
            Table data = Designs.Cragg(random, rows: 200, bend);
            FitResult? fit = Fit(testing, data, Designs.Line);
            List<double> rejections = [];
            foreach (string test in Tests)
            {
                rejections.Add(Rejects(PValue(fit, test)));
                rejections.Add(Rejects(PValue(fit, test, asymptotic: true)));
            }

            return rejections;
        });

        List<object> cells = [name, bend == 0 ? "none" : $"{bend} x²"];
        for (int test = 0; test < Tests.Length; test++)
        {
            Outcomes byBootstrap = outcomes[2 * test];
            Outcomes byNormal = outcomes[2 * test + 1];
            cells.Add($"{byBootstrap.Percent} ({byNormal.Percent})");
        }

        Row(cells.ToArray());
    }

    private static Func<Table, double[]> ErrorsOf(Estimator estimator) =>
        data => Designs.LineErrors(Fit(estimator, data, Designs.Line));

    private static double[] GlsErrors(Table data) => Designs.WeightedErrors(data, Designs.CraggVariance);

    // The variance comes from a regression of the squared OLS residuals on 1, x and x².
    private static double[] FeasibleGlsErrors(Table data)
    {
        double[] x = data.Numbers("x").ToArray();
        double[] y = data.Numbers("y").ToArray();
        double[] ones = Columns.Constant(x.Length, 1);
        double[] residuals = new Basis([ones, x]).Residual(y);
        double[] squares = residuals.Times(residuals);
        double[] c = new Basis([ones, x, x.Times(x)]).Coefficients(squares);

        double floor = LeastVarianceShare * squares.Average();
        double Variance(double value) => Math.Max(c[0] + value * (c[1] + value * c[2]), floor);
        return Designs.WeightedErrors(data, Variance);
    }

    /// <param name="Name">The heading of its row.</param>
    /// <param name="Errors">The errors of its intercept and slope in a sample.</param>
    /// <param name="Paper">The paper's RMSE ratios at each size; for the smoothers, its "automatic" rows.</param>
    private sealed record Contender(string Name, Func<Table, double[]> Errors, string[] Paper);
}
