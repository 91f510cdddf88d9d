using GpuEstim.Estimators.Numerics;
using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>Section 4 of Lavergne and Patilea, and the coverage of the defaults.</summary>
internal static class SmdStudy
{
    private const int Rows = 100;

    // The true t of design (4.10).
    private const double TrueT = 1.25;

    // E√((1 + z²)/2) for a standard normal z.
    private const double MeanSpread = 0.9578;

    public static void Run(Simulation study)
    {
        Deviations(study);
        NonlinearLevels(study);
        EfficientLevels(study);
        Coverage(study);
    }

    private static void Deviations(Simulation study)
    {
        string[] headings = ["errors", "estimator", "intercept", "slope", "paper"];
        if (!study.Part("Design (4.9), n = 100: standard deviations", headings))
            return;

        DeviationsRow(study, varying: false, efficient: false, paper: ".104, .057");
        DeviationsRow(study, varying: true, efficient: false, paper: ".090, .063");
        DeviationsRow(study, varying: false, efficient: true, paper: ".103, .055");
        DeviationsRow(study, varying: true, efficient: true, paper: ".090, .066");
    }

    private static void DeviationsRow(Simulation study, bool varying, bool efficient, string paper)
    {
        Smd smd = efficient ? Unscaled(0.2654) with { Efficient = true } : Unscaled(1);
        Outcomes[] errors = study.Repeat(5000, random =>
        {
            FitResult? fit = Fit(smd, Structural(random, varying), Model.Formula("y ~ x | z"));
            return [Error(fit, "(Intercept)", 0), Error(fit, "x", 0)];
        });
        Outcomes intercept = errors[0];
        Outcomes slope = errors[1];
        Row(
            varying ? "heteroskedastic" : "homoskedastic",
            efficient ? "efficient, h = .2654" : "SMD, h = 1",
            $"{intercept.Deviation:F4}",
            $"{slope.Deviation:F4}{slope.Failures}",
            paper
        );
    }

    // Design (4.9): x = 2z + u, and y is the error alone. It has variance 1 and correlation ½ with u, whether or not
    // its spread varies.
    private static Table Structural(Random random, bool varying)
    {
        double[] z = Designs.Normal(random, Rows);
        double[] u = Designs.Normal(random, Rows);
        double[] error = Designs.Correlated(random, u, varying ? 0.5 / MeanSpread : 0.5);
        double[] spread = Columns.Of(Rows, i => varying ? Math.Sqrt((1 + z[i] * z[i]) / 2) : 1);
        double[] x = Columns.Of(Rows, i => 2 * z[i] + u[i]);
        return Table.FromColumns(("z", z), ("x", x), ("y", error.Times(spread)));
    }

    private static void NonlinearLevels(Simulation study)
    {
        string[] headings = ["mean of x", "h", "bootstrap", "paper", "large-sample", "paper"];
        if (!study.Part("Design (4.10), n = 100: 5% levels of dm", headings))
            return;

        NonlinearRow(study, mean: 0, h: 2, paperBootstrap: "4.3%", paperLargeSample: "6.2%");
        NonlinearRow(study, mean: 0, h: 1, paperBootstrap: "6.0%", paperLargeSample: "6.3%");
        NonlinearRow(study, mean: 0, h: 0.3, paperBootstrap: "6.0%", paperLargeSample: "7.0%");
        NonlinearRow(study, mean: 1, h: 2, paperBootstrap: "4.7%", paperLargeSample: "5.1%");
        NonlinearRow(study, mean: 1, h: 1, paperBootstrap: "5.5%", paperLargeSample: "5.4%");
        NonlinearRow(study, mean: 1, h: 0.3, paperBootstrap: "5.3%", paperLargeSample: "6.0%");
    }

    private static void NonlinearRow(
        Simulation study,
        double mean,
        double h,
        string paperBootstrap,
        string paperLargeSample
    )
    {
        Smd smd = Unscaled(h) with { Tests = [$"t={TrueT}"] };
        Model model = Model.Moments(["y - t^2*x - t*x^2"], ["x"], [("t", 1)]);
        (string bootstrap, string largeSample) = Levels(study, smd, model, random => Nonlinear(random, mean));
        Row($"{mean}", $"{h}", bootstrap, paperBootstrap, largeSample, paperLargeSample);
    }

    // Design (4.10): y = t²x + tx² + ε.
    private static Table Nonlinear(Random random, double mean)
    {
        double[] x = Columns.Of(Rows, _ => mean + Sampling.Normal(random));
        double[] error = Designs.Normal(random, Rows);
        double[] y = Columns.Of(Rows, i => TrueT * TrueT * x[i] + TrueT * x[i] * x[i] + error[i]);
        return Table.FromColumns(("x", x), ("y", y));
    }

    private static void EfficientLevels(Simulation study)
    {
        string[] headings = ["smoothed on", "h", "bootstrap", "paper", "large-sample"];
        if (!study.Part("Design (4.11), n = 100, efficient: 5% levels of dm", headings))
            return;

        foreach (Scale scale in new[] { Scale.None, Scale.Rank })
        {
            EfficientRow(study, scale, h: 0.1327, paper: "4.6%");
            EfficientRow(study, scale, h: 0.2654, paper: "4.6%");
            EfficientRow(study, scale, h: 0.5308, paper: "5.8%");
        }
    }

    private static void EfficientRow(Simulation study, Scale scale, double h, string paper)
    {
        Smd smd = new()
        {
            Scale = scale,
            Bandwidth = Bandwidth.Fixed(h),
            Efficient = true,
            Tests = ["x=1"],
        };
        (string bootstrap, string largeSample) = Levels(study, smd, Designs.Line, random =>
            Designs.Cragg(random, Rows)
        );
        string smoothedOn = scale == Scale.None ? "x, as in the paper" : "ranks";
        Row(smoothedOn, $"{h}", bootstrap, paper, largeSample);
    }

    private static void Coverage(Simulation study)
    {
        string[] headings = ["fit", "bias", "RMSE", "coverage, intercept", "endogenous regressor"];
        if (!study.Part("Coverage with defaults, n = 400, one instrument", headings))
            return;

        CoverageRow(study, "mean", new Smd(), controls: 0);
        CoverageRow(study, "mean, five controls", new Smd(), controls: 5);
        CoverageRow(study, "efficient", new Smd { Efficient = true }, controls: 0);
        CoverageRow(study, "median", new Smd { Quantile = 0.5 }, controls: 0);
        CoverageRow(study, "median, two controls", new Smd { Quantile = 0.5 }, controls: 2);
    }

    private static void CoverageRow(Simulation study, string name, Smd smd, int controls)
    {
        Outcomes[] outcomes = study.Repeat(1000, random =>
        {
            (Table data, Model model) = Designs.Endogenous(random, rows: 400, controls);
            FitResult? fit = Fit(smd, data, model);
            return [Error(fit, "x", 1), Covers(fit?["(Intercept)"], 1), Covers(fit?["x"], 1)];
        });
        Outcomes errors = outcomes[0];
        Row(name, errors.Mean, errors.Rmse, outcomes[1].Percent, outcomes[2].Percent);
    }

    private static Smd Unscaled(double bandwidth) =>
        new() { Scale = Scale.None, Bandwidth = Bandwidth.Fixed(bandwidth) };

    // How often the dm test rejects, by each of its two p-values.
    private static (string Bootstrap, string LargeSample) Levels(
        Simulation study,
        Smd smd,
        Model model,
        Func<Random, Table> draw
    )
    {
        Outcomes[] rejections = study.Repeat(1000, random =>
        {
            Smd drawing = smd with { Bootstrap = 199, Seed = random.Next() };
            FitResult? fit = Fit(drawing, draw(random), model);
            return [Rejects(PValue(fit, "dm")), Rejects(PValue(fit, "dm", asymptotic: true))];
        });
        return (rejections[0].Percent, rejections[1].Percent);
    }
}
