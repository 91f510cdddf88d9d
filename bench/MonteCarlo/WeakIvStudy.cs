using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>Size and power of the weak-instrument tests: on the paper's designs, and on panels.</summary>
internal static class WeakIvStudy
{
    private const int Replications = 2000;
    private const double Truth = 1;

    private static readonly string[] Robust = ["jun_pinkse", "anderson_rubin", "kleibergen", "clr"];
    private static readonly string[] All = [.. Robust, "n_test"];
    private static readonly double[] Strengths = [0, 0.1, 0.5, 1];

    private static readonly WeakIv Independent = new();
    private static readonly WeakIv Weighted = new() { Cluster = "unit", Weights = "weight" };
    private static readonly WeakIv TwoWay = new() { Cluster = "unit,period" };
    private static readonly WeakIv OverTime = new() { Hac = 6, Time = "period" };

    private static readonly WeakIvDesign Rows = new("", 300, 1, 1) { Options = Independent, Distance = 0.2 };

    private static readonly WeakIvDesign[] Panels =
    [
        Rows with
        {
            Name = "independent rows",
        },
        Rows with
        {
            Name = "independent rows, 12 controls",
            Instruments = 10,
            Controls = 12,
        },
        Rows with
        {
            Name = "weights",
            Instruments = 3,
            Options = new() { Weights = "weight" },
        },
        new("50 clusters of 8", 50, 8, 1),
        new("50 clusters of 8", 50, 8, 10),
        new("50 clusters of 8, two-part formula", 50, 8, 3) { IsTwoPart = true },
        new("50 clusters of 8, weights", 50, 8, 3) { Options = Weighted },
        new("10 clusters of 30", 10, 30, 1) { Distance = 0.6 },
        new("10 clusters of 30", 10, 30, 5) { Distance = 0.6 },
        new("30 clusters of 3 to 40", 30, 40, 3) { IsUnbalanced = true, Distance = 0.5 },
        new("50 clusters, z constant in each", 50, 8, 1) { InstrumentShare = 1 },
        new("20 clusters, z constant in each", 20, 15, 10) { InstrumentShare = 1, Distance = 0.6 },
        new("12 clusters, binary z constant in each", 12, 25, 1)
        {
            InstrumentShare = 1,
            IsBinary = true,
            Strength = 2,
            Distance = 0.8,
        },
        new("30 clusters, z and 5 controls constant in each", 30, 10, 2)
        {
            InstrumentShare = 1,
            ControlShare = 1,
            Controls = 5,
            Distance = 0.5,
        },
        new("100 × 4, units and periods absorbed", 100, 4, 1) { Absorbed = "unit + period", Persistence = 0.5 },
        new("100 × 4, both absorbed, weights", 100, 4, 5) { Absorbed = "unit + period", Options = Weighted },
        new("12 × 40, both absorbed", 12, 40, 2) { Absorbed = "unit + period", Persistence = 0.7 },
        new("150 × 2, units absorbed, no clusters", 150, 2, 1)
        {
            Absorbed = "unit",
            Options = Independent,
            ErrorShare = 0,
        },
        new("100 × 4, units absorbed, no clusters", 100, 4, 3)
        {
            Absorbed = "unit",
            Options = Independent,
            ErrorShare = 0,
        },
        new("20 × 25, both absorbed, no clusters", 20, 25, 2)
        {
            Absorbed = "unit + period",
            Options = Independent,
            ErrorShare = 0,
        },
        new("20 × 20, clustered both ways", 20, 20, 1)
        {
            Options = TwoWay,
            InstrumentShare = 0.3,
            ErrorShare = 0.3,
            PeriodShare = 0.3,
        },
        new("20 × 20, clustered both ways", 20, 20, 5)
        {
            Options = TwoWay,
            InstrumentShare = 0.3,
            ErrorShare = 0.3,
            PeriodShare = 0.3,
        },
        new("200 periods, 6 lags", 1, 200, 1)
        {
            Options = OverTime,
            InstrumentShare = 0,
            ErrorShare = 0,
            Persistence = 0.6,
        },
        new("200 periods, 6 lags", 1, 200, 5)
        {
            Options = OverTime,
            InstrumentShare = 0,
            ErrorShare = 0,
            Persistence = 0.6,
        },
        new("5 × 100, units absorbed, 6 lags", 5, 100, 2)
        {
            Options = OverTime,
            Absorbed = "unit",
            PeriodShare = 0.25,
            ErrorShare = 0,
            Persistence = 0.6,
        },
        Rows with
        {
            Name = "two endogenous, independent rows",
            Instruments = 4,
            HasSecondRegressor = true,
        },
        new("two endogenous, 50 clusters of 8", 50, 8, 4) { HasSecondRegressor = true },
        new("two endogenous, 50 clusters, two-part formula", 50, 8, 2) { HasSecondRegressor = true, IsTwoPart = true },
        Rows with
        {
            Name = "two endogenous, independent rows, two-part formula",
            Instruments = 2,
            HasSecondRegressor = true,
            IsTwoPart = true,
        },
        new("a nonlinear moment, 50 clusters of 8", 50, 8, 1) { IsMoment = true, Controls = 1 },
        new("a nonlinear moment, 20 clusters, z constant in each", 20, 15, 1)
        {
            IsMoment = true,
            Controls = 1,
            InstrumentShare = 1,
            Distance = 0.6,
        },
    ];

    public static void Run(Simulation study)
    {
        PaperSize(study, "Paper: size at 5%, no controls", controls: 0);
        PaperSize(study, "Paper: size at 5%, an intercept and two controls", controls: 2);
        if (study.Part("Paper: power against 1.3, no controls", ["design", "λ", .. All]))
        {
            PaperRow(study, design: 1, strength: 1, controls: 0, hypothesis: 1.3);
            PaperRow(study, design: 2, strength: 0.3, controls: 0, hypothesis: 1.3);
            PaperRow(study, design: 3, strength: 1, controls: 0, hypothesis: 1.3);
        }

        PanelTable(study, "Panels: size at 5% with no identification", isIdentified: false, isNullTrue: true);
        PanelTable(study, "Panels: size at 5% with identification", isIdentified: true, isNullTrue: true);
        PanelTable(study, "Panels: power", isIdentified: true, isNullTrue: false);
    }

    private static void PaperSize(Simulation study, string title, int controls)
    {
        if (!study.Part(title, ["design", "λ", .. All]))
            return;
        for (int design = 1; design <= 3; design++)
        {
            foreach (double strength in Strengths)
                PaperRow(study, design, strength, controls, Truth);
        }
    }

    private static void PaperRow(Simulation study, int design, double strength, int controls, double hypothesis)
    {
        WeakIv test = Testing(Independent, hypothesis) with { Neighbors = WeakIvPaper.Neighbors };
        Model model = WeakIvPaper.ModelWith(controls);
        Outcomes[] rejections = study.Repeat(Replications, random =>
        {
            FitResult? fit = Fit(test, WeakIvPaper.Draw(random, design, strength, controls), model);
            return All.Select(name => Rejects(PValue(fit, name)));
        });
        Row([design, $"{strength}", .. rejections.Select(outcomes => outcomes.Percent)]);
    }

    private static void PanelTable(Simulation study, string title, bool isIdentified, bool isNullTrue)
    {
        if (!study.Part(title, ["design", "d", .. Robust]))
            return;
        foreach (WeakIvDesign design in Panels)
        {
            double hypothesis = isNullTrue ? Truth : Truth + design.Distance;
            WeakIv test = Testing(design.Options, hypothesis) with
            {
                Parameter = design.Parameter,
                Where = design.IsUnbalanced ? "kept == 1" : null,
            };
            double strength = isIdentified ? design.Strength : 0;
            Model model = design.Model;

            // One fit shows which tests the design has.
            FitResult? example = Fit(test, design.Draw(new Random(1), design.Strength), model);
            Outcomes[] rejections = study.Repeat(Replications, random =>
            {
                FitResult? fit = Fit(test, design.Draw(random, strength), model);
                return Robust.Select(name => Rejects(PValue(fit, name)));
            });
            IEnumerable<string> cells = Robust.Select(
                (name, k) => PValue(example, name) is null ? "" : rejections[k].Percent
            );
            Row([design.Name, design.Instruments, .. cells]);
        }
    }

    private static WeakIv Testing(WeakIv options, double hypothesis) =>
        options with
        {
            Parameter = "x",
            Null = hypothesis,
            SkipsSets = true,
        };
}
