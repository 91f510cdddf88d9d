using GpuEstim.Cli;
using GpuEstim.Estimators.Api;

namespace GpuEstim.Tests.Methods;

/// <summary>Real fits under a clock that moves each time it is read.</summary>
public class LongFitTests
{
    private const string Plain = "y ~ x | z + c";
    private const string Controlled = "y ~ group | x ~ z + c";
    private const string Index = "y ~ x + z";

    private static readonly Table Data = Fits.Instrumented(rows: 300);

    private static readonly Dictionary<string, (Estimator Settings, string Formula)> Jobs = new()
    {
        ["leave out Bandwidth"] = (new Sel { Bandwidth = Bandwidth.CrossValidated, Tests = ["x=1"] }, Plain),
        ["fewer Anchors"] = (new Sel { Anchors = Anchors.Fixed(64), Intervals = IntervalKind.Profile }, Plain),
        ["fewer than 49 draws"] = (new Sel { SpecificationTest = true, Bootstrap = 49 }, Controlled),
        ["leave out DenseSums"] = (
            new Smd
            {
                Efficient = true,
                DenseSums = true,
                Path = [0.3, 0.5],
            },
            Controlled
        ),
        ["fewer than 999 draws"] = (new Smd { Bootstrap = 999 }, Plain),
        ["fewer than 19 draws"] = (new Sls { Bootstrap = 19 }, Index),
        ["give Neighbors a number"] = (new Iv { Method = IvMethod.Knn }, Plain),
        ["give Bandwidth a number"] = (new Iv { Method = IvMethod.Kernel }, Plain),
        ["a single variable"] = (new WeakIv(), "y ~ x | z + c"),
    };

    public static TheoryData<string> Remedies => [.. Jobs.Keys];

    [Theory]
    [MemberData(nameof(Remedies))]
    public void ASlowFitNamesItsRemedyAndGivesTheSameResult(string remedy)
    {
        (Estimator settings, string formula) = Jobs[remedy];
        (FitResult slow, List<FitProgress> reports) = Watch(settings, formula, secondsPerReading: 2);
        List<FitProgress> notices = reports.FindAll(report => report.Notice is not null);
        Assert.Contains(notices, report => report.Notice!.Contains(remedy, StringComparison.Ordinal));
        Assert.All(notices, report => Assert.Equal("long_fit", report.NoticeCode));

        (FitResult quick, List<FitProgress> quiet) = Watch(settings, formula, secondsPerReading: 1e-5);
        Assert.All(quiet, report => Assert.Null(report.Notice));
        Assert.Equal(quick.Coefficients, slow.Coefficients);
        Assert.Equal(quick.Warnings, slow.Warnings);
        Assert.Equal(quick.Notes, slow.Notes);

        // A stage that is renamed in the fit alone would drop out of the projection.
        FitSize size = new() { HasControls = formula == Controlled };
        foreach (PlannedStage stage in settings.PlanFor(size).Stages)
            Assert.Contains(reports, report => report.Stage.StartsWith(stage.Name, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(100_000, false, "use Anchors = Anchors.Auto")]
    [InlineData(100_000, true, "give Anchors a small number, such as 1000")]
    [InlineData(3000, false, null)]
    public void AnchorsAreAdvisedWhereTheySaveTime(int rows, bool hasControls, string? remedy) =>
        Assert.Equal(remedy, new Sel().PlanFor(new() { Rows = rows, HasControls = hasControls }).Remedy?.InCSharp());

    [Fact]
    public void TheCommandWritesItToALogFileInFlags()
    {
        (_, List<FitProgress> reports) = Watch(new Sel { Anchors = Anchors.Fixed(64) }, Plain, secondsPerReading: 2);
        using StringWriter output = new();
        using StringWriter error = new();
        using (Watcher watcher = new(new(output, error, IsInteractive: () => false)))
            watcher.Report(reports.Find(report => report.Notice is not null));

        Assert.Matches(
            @"^notice: This fit is projected .* ask for fewer --anchors.*\[long_fit\]\s+$",
            error.ToString()
        );
        Assert.Empty(output.ToString());
    }

    private static (FitResult, List<FitProgress>) Watch(Estimator settings, string formula, double secondsPerReading)
    {
        int readings = 0;
        Listener listener = new();
        Estimator watched = settings with
        {
            Device = "cpu",
            Threads = 1,
            Clock = () => secondsPerReading * readings++,
            Progress = listener,
        };
        return (watched.On(Data, formula), listener.Reports);
    }

    private sealed class Listener : IProgress<FitProgress>
    {
        public List<FitProgress> Reports { get; } = [];

        public void Report(FitProgress value) => Reports.Add(value);
    }
}
