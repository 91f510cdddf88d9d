using GpuEstim.Estimators.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>The accuracy of sls on Ichimura's designs, and the coverage of its intervals on those and others.</summary>
internal static class SlsStudy
{
    private const int NewtonSteps = 12;

    private static readonly Published[] Paper =
    [
        new(Exponential: false, Error: 1, Sls: 0.45, Probit: 0.29),
        new(Exponential: false, Error: 2, Sls: 0.56, Probit: 0.49),
        new(Exponential: false, Error: 3, Sls: 0.56, Probit: 0.50),
        new(Exponential: true, Error: 1, Sls: 0.53, Probit: 0.35),
        new(Exponential: true, Error: 2, Sls: 0.70, Probit: 0.72),
        new(Exponential: true, Error: 3, Sls: 0.69, Probit: 1.24),
    ];

    public static void Run(Simulation study)
    {
        Accuracy(study);
        SlsDesign[] larger = Array.ConvertAll(Paper, paper => SlsDesigns.Paper(paper.Exponential, paper.Error, 1000));
        Coverage(study, "The paper's designs at n = 1,000", larger);
        Coverage(study, "Coverage on the designs that the rule was tuned on", SlsDesigns.Tuning);
        Coverage(study, "Coverage on designs held out", SlsDesigns.HeldOut);
        Weighting(study);
        Useless(study);
    }

    private static void Accuracy(Simulation study)
    {
        string[] headings =
        [
            "design",
            "RMSE",
            "paper",
            "bias",
            "probit",
            "paper",
            "coefficient covered",
            "effects covered",
        ];
        if (!study.Part("The paper's six designs, n = 250", headings))
            return;

        foreach (Published published in Paper)
        {
            SlsDesign design = SlsDesigns.Paper(published.Exponential, published.Error, rows: 250);
            double truth = design.Ratios[0];
            double[] effects = design.Effects();
            Outcomes[] outcomes = study.Repeat(1000, random =>
            {
                Table data = design.Draw(random);
                var fit = (IndexFit?)Fit(design.Estimator, data, design.Model);
                return
                [
                    Error(fit, "x2", truth),
                    Probit(data) - truth,
                    Covered(fit?.Coefficients, design.Ratios),
                    Covered(fit?.MarginalEffects, effects),
                ];
            });
            (Outcomes sls, Outcomes probit) = (outcomes[0], outcomes[1]);
            Row(
                design.Name,
                sls.Rmse,
                $"{published.Sls:F2}",
                sls.Mean,
                probit.Rmse,
                $"{published.Probit:F2}",
                outcomes[2].Percent,
                outcomes[3].Percent
            );
        }
    }

    private static void Coverage(Simulation study, string title, SlsDesign[] designs)
    {
        if (!study.Part(title, "design", "n", "regressors", "coefficients", "lowest", "effects", "lowest"))
            return;

        foreach (SlsDesign design in designs)
        {
            double[] ratios = design.Ratios;
            double[] effects = design.Effects();
            Outcomes[] outcomes = study.Repeat(200, random =>
            {
                var fit = (IndexFit?)Fit(design.Estimator, design.Draw(random), design.Model);
                return [.. EachCovered(fit?.Coefficients, ratios), .. EachCovered(fit?.MarginalEffects, effects)];
            });
            Row([
                design.Name,
                design.Rows,
                effects.Length,
                .. MeanAndLowest(outcomes[..ratios.Length]),
                .. MeanAndLowest(outcomes[ratios.Length..]),
            ]);
        }
    }

    private static void Weighting(Simulation study)
    {
        const string Title = "Weighting, n = 500: y = t + sin t + ε·exp(0.8·x2), t = x1 + x2 + d";
        if (!study.Part(Title, "fit", "RMSE of x2", "if unwarned", "warned", "coefficients covered", "effects covered"))
            return;

        SlsDesign design = SlsDesigns.Heteroskedastic;
        double[] effects = design.Effects();
        foreach (bool weighted in new[] { false, true })
        {
            Outcomes[] outcomes = study.Repeat(200, random =>
            {
                var fit = (IndexFit?)Fit(new Sls { OptimalWeights = weighted }, design.Draw(random), design.Model);
                bool isWarned = fit is null || fit.Warnings.Count > 0;
                return
                [
                    Error(fit, "x2", design.Ratios[0]),
                    Covered(fit?.Coefficients, design.Ratios),
                    Covered(fit?.MarginalEffects, effects),
                    Error(isWarned ? null : fit, "x2", design.Ratios[0]),
                    isWarned ? 1 : 0,
                ];
            });
            string name = weighted ? "WSLS" : "SLS";
            Row(
                name,
                outcomes[0].Rmse,
                outcomes[3].Rmse,
                outcomes[4].Percent,
                outcomes[1].Percent,
                outcomes[2].Percent
            );
        }
    }

    private static void Useless(Simulation study)
    {
        if (!study.Part("Useless regressors, n = 500", "regressors", "warned of a flat link", "effects covered"))
            return;

        foreach (int regressors in new[] { 3, 8 })
        {
            SlsDesign design = SlsDesigns.Useless(regressors);
            Outcomes[] outcomes = study.Repeat(200, random =>
            {
                var fit = (IndexFit?)Fit(design.Estimator, design.Draw(random), design.Model);
                return [WarnsOfFlatLink(fit), Covered(fit?.MarginalEffects, new double[regressors])];
            });
            Row(regressors, outcomes[0].Percent, outcomes[1].Percent);
        }
    }

    private static double WarnsOfFlatLink(IndexFit? fit)
    {
        if (fit is null)
            return double.NaN;
        return fit.WarningCodes.Contains("flat_link") ? 1 : 0;
    }

    private static double[] EachCovered(IReadOnlyList<Coefficient>? estimates, double[] truths) =>
        Columns.Of(truths.Length, k => Covers(estimates?.ElementAtOrDefault(k), truths[k]));

    private static double Covered(IReadOnlyList<Coefficient>? estimates, double[] truths) =>
        EachCovered(estimates, truths).Average();

    private static string[] MeanAndLowest(Outcomes[] coverages)
    {
        double[] percents = Array.ConvertAll(coverages, coverage => 100 * coverage.Mean);
        return [$"{percents.Average():F1}%{coverages[0].Failures}", $"{percents.Min():F1}%"];
    }

    // The ratio of the probit slopes, by Newton's method on the concave log-likelihood.
    private static double Probit(Table data)
    {
        double[][] x = [Columns.Constant(data.RowCount, 1), [.. data.Numbers("x1")], [.. data.Numbers("x2")]];
        double[] sign = [.. data.Numbers("y").Select(y => 2 * y - 1)];
        Vector<double> beta = Vector<double>.Build.Dense(x.Length);
        for (int step = 0; step < NewtonSteps; step++)
        {
            double[] margin = Columns.Combine(new double[sign.Length], x, beta.AsArray()).Times(sign);
            double[] hazard = Array.ConvertAll(margin, z =>
                Distributions.NormalDensity(z) / Distributions.NormalTail(-z)
            );
            double[] curvature = hazard.Times(Columns.Combine(margin, [hazard], [1]));
            Matrix<double> hessian = Columns.Cross(x, x.Times(curvature));
            beta += hessian.Solve(Columns.Project(x, [hazard.Times(sign)]));
        }

        return beta[2] / beta[1];
    }

    /// <summary>One of the paper's designs, with the RMSEs that it reports.</summary>
    private sealed record Published(bool Exponential, int Error, double Sls, double Probit);
}
