using GpuEstim.Estimators.Numerics;
using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>
/// Every method with its defaults, on 400 rows: the coverage of its interval and the size of its test.
/// </summary>
internal static class DefaultsStudy
{
    private const int Rows = 400;
    private const int Replications = 500;
    private const string WithControls = "y ~ c1 + c2 | x ~ z";
    private const string TwoPart = "y ~ x + c1 + c2 | z + c1 + c2";

    public static void Run(Simulation study)
    {
        if (
            !study.Part(
                "Every method with its defaults",
                "method",
                "model",
                "95% interval covers",
                "test",
                "rejects at 5%"
            )
        )
            return;

        PointRow(study, "sel", new Sel(), WithControls, "lr");
        PointRow(study, "sel", new Sel(), TwoPart, "lr");
        PointRow(study, "local", new Local(), WithControls, "lr");
        PointRow(study, "local --form gmm", new Local { Form = LocalForm.Gmm }, WithControls, "lr");
        PointRow(study, "smd", new Smd(), WithControls, "dm");
        PointRow(study, "smd", new Smd(), TwoPart, "dm");
        PointRow(study, "smd --efficient", new Smd { Efficient = true }, WithControls, "dm");
        PointRow(study, "smd --quantile 0.5", new Smd { Quantile = 0.5 }, TwoPart, "wald");
        PointRow(study, "iv", new Iv(), WithControls, "wald");
        PointRow(study, "iv --method knn", new Iv { Method = IvMethod.Knn }, WithControls, "wald");
        PointRow(study, "iv --method kernel", new Iv { Method = IvMethod.Kernel }, WithControls, "wald");
        PointRow(study, "iv --method dl", new Iv { Method = IvMethod.Dl }, WithControls, "wald");
        IndexRow(study);
        WeakRows(study);
    }

    private static Table Instrumented(Random random) => Designs.Endogenous(random, Rows, controls: 2).Data;

    private static void PointRow(Simulation study, string name, PointEstimator estimator, string formula, string test)
    {
        Outcomes[] outcomes = Replicate(study, estimator, formula, test, Instrumented);
        string model = formula == TwoPart ? "two-part" : "with controls";
        Row($"`{name}`", model, outcomes[0].Percent, $"`{test}`", outcomes[1].Percent);
    }

    // A probit in which x has the same coefficient as c1, which is the one held at 1.
    private static void IndexRow(Simulation study)
    {
        static Table Probit(Random random)
        {
            double[][] v = Designs.Normal(random, Rows, 4);
            double[] y = Columns.Of(Rows, i => v[0][i] + v[1][i] - 0.5 * v[2][i] > v[3][i] ? 1 : 0);
            return Table.FromColumns(("y", y), ("c1", v[0]), ("x", v[1]), ("c2", v[2]));
        }

        Outcomes[] outcomes = Replicate(study, new Sls(), "y ~ c1 + x + c2", "wald", Probit);
        Row("`sls`", "probit", outcomes[0].Percent, "`wald`", outcomes[1].Percent);
    }

    private static Outcomes[] Replicate(
        Simulation study,
        PointEstimator estimator,
        string formula,
        string test,
        Func<Random, Table> draw
    ) => study.Repeat(Replications, random =>
        {
            FitResult? fit = Fit(estimator with { Tests = ["x=1"] }, draw(random), Model.Formula(formula));
            return [Covers(fit?["x"], 1), Rejects(PValue(fit, test))];
        });

    // A confidence set holds exactly the values that its test does not reject.
    private static void WeakRows(Simulation study)
    {
        string[] tests = ["jun_pinkse", "anderson_rubin"];
        WeakIv estimator = new() { Parameter = "x", Null = 1 };
        Outcomes[] rejections = study.Repeat(Replications, random =>
        {
            FitResult? fit = Fit(estimator, Instrumented(random), Model.Formula(WithControls));
            return tests.Select(test => Rejects(PValue(fit, test)));
        });
        for (int k = 0; k < tests.Length; k++)
            Row(
                "`weakiv`",
                "with controls",
                $"{100 * (1 - rejections[k].Mean):F1}%",
                $"`{tests[k]}`",
                rejections[k].Percent
            );
    }
}
