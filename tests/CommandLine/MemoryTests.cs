using System.Diagnostics;
using GpuEstim.Cli;

namespace GpuEstim.Tests.CommandLine;

public class MemoryTests
{
    [Fact]
    public void AShortageOnAnotherThreadIsNoInternalError()
    {
        Exception wrapped = new AggregateException(
            new TypeInitializationException("T", new InsufficientMemoryException())
        );
        Failure failure = Failure.Of(wrapped);
        Assert.Equal(ExitStatus.BadInput, failure.Status);
        Assert.Equal("out_of_memory", failure.Code);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void AJobThatDoesNotFitSaysAboutHowMuchItNeeds()
    {
        const int Rows = 60_000;
        const int Levels = 199;
        const string SixtyFourMegabytes = "0x4000000";
        using TempFolder folder = new();
        IEnumerable<string> lines = Enumerable.Range(0, Rows).Select(i => $"{i % 7},{i % Levels}");
        string file = folder.Write("wide.csv", "y,g\n" + string.Join('\n', lines));

        string[] job = ["iv", file, "y ~ factor(g)", "--method", "ols"];
        Process process = Project.Start(Project.Executable, job, null, ("DOTNET_GCHeapHardLimit", SixtyFourMegabytes));
        Outcome outcome = process.Finish();
        Assert.Equal(2, outcome.Status);
        Assert.Matches(@"60,000 rows and 200 columns it needs about [0-9.]+ [MG]B, and may use 64 MB", outcome.Error);
    }
}
