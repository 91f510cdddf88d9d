using System.Diagnostics;

namespace GpuEstim.Tests.CommandLine;

public sealed class CheckpointTests : IDisposable
{
    /// <summary>Long enough to be stopped part of the way through.</summary>
    internal static readonly string[] LongJob = Project.Words(
        "smd cragg.csv \"y ~ x\" --quantile 0.5 --bootstrap 1500 --json"
    );

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    internal static void AwaitProgress(Process process, string checkpoint)
    {
        while (!(File.Exists(checkpoint) && new FileInfo(checkpoint).Length > 5000) && !process.WaitForExit(10))
            Fits.Token.ThrowIfCancellationRequested();
        Assert.False(process.HasExited, "The job ended before it could be stopped.");
    }

    [Theory, InlineData("KILL"), InlineData("TERM")]
    public void AStoppedRunResumesToTheSameAnswer(string signal)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Signals need a POSIX system.");
        string[] job = [.. LongJob, "--checkpoint", _folder["state"], "--output", _folder["fit.json"]];
        Process process = Project.Start(Project.Executable, job);
        AwaitProgress(process, _folder["state"]);
        Project.Start("sh", ["-c", $"kill -{signal} {process.Id}"]).Finish();
        Outcome stopped = process.Finish();
        Assert.Equal(
            (signal == "TERM" ? 130 : 137, "", false),
            (stopped.Status, stopped.Output, File.Exists(_folder["fit.json"]))
        );

        System.Text.Json.Nodes.JsonNode resumed = Project.Run(job).Json;
        Assert.Contains("Resumed", resumed["notes"]!.ToJsonString(), StringComparison.Ordinal);
        Assert.Equal(
            Project.Run(LongJob).Json["coefficients"]!.ToJsonString(),
            resumed["coefficients"]!.ToJsonString()
        );
    }

    [Theory]
    [InlineData(
        "sel euler.csv --moment \"b*rate*growth^(-g) - 1\" --given growth_lag --start b=1,g=1 --bandwidth cv --spec-test --bootstrap 19 --test g=1"
    )]
    [InlineData("sls single_index.csv \"y ~ x1 + x2\" --bootstrap 19")]
    [InlineData("weakiv euler.csv --moment \"b*rate*growth^(-g) - 1\" --given growth_lag --start b=1,g=1 --null g=1")]
    public void AFinishedRunReplaysExactly(string command)
    {
        string Answer() =>
            Project.Run([.. Project.Words(command), "--json", "--checkpoint", _folder["state"]]).Json is var json
                ? $"{json["coefficients"]}{json["tests"]}{json["confidence_set"]}{json["warnings"]}"
                : "";
        Assert.Equal(Answer(), Answer());
    }

    [Fact]
    public void ACheckpointOfFormatOneOpensAndIsRefusedForAnotherJob()
    {
        byte[] stored = File.ReadAllBytes(Project.Fixture("checkpoint-v1.bin"));
        Outcome With(byte[] bytes, params string[] job) =>
            Project.Run([.. job, "--checkpoint", _folder.Write("state", bytes)]);
        Assert.Equal(0, With(stored, "sel", "engel.csv", "foodexp ~ income").Status);
        Assert.Contains(
            "other data or options",
            With(stored, "sel", "engel.csv", "foodexp ~ income", "--bandwidth", "0.5").Error,
            StringComparison.Ordinal
        );
        Assert.Contains(
            "other data or options",
            With(stored, "sel", "cragg.csv", "y ~ x").Error,
            StringComparison.Ordinal
        );
        Assert.Contains(
            "damaged",
            With(stored[..^9], "sel", "engel.csv", "foodexp ~ income").Error,
            StringComparison.Ordinal
        );
        Assert.Contains(
            "not a checkpoint",
            With([.. "my notes"u8], "sel", "engel.csv", "foodexp ~ income").Error,
            StringComparison.Ordinal
        );
        Assert.Equal("my notes", File.ReadAllText(_folder["state"]));
    }
}
