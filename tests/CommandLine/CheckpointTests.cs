using System.Diagnostics;
using System.Text.Json.Nodes;

namespace GpuEstim.Tests.CommandLine;

public sealed class CheckpointTests : IDisposable
{
    private const string Euler = "euler.csv --moment \"b*rate*growth^(-g) - 1\" --given growth_lag --start b=1,g=1";

    /// <summary>Long enough to be stopped part of the way through.</summary>
    internal static readonly string[] LongJob = Project.Words(
        "smd cragg.csv \"y ~ x\" --quantile 0.5 --bootstrap 1500 --json"
    );

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    internal static void AwaitProgress(Process process, string checkpoint)
    {
        const int BytesOfSomeDraws = 5000;
        bool HasProgress() => File.Exists(checkpoint) && new FileInfo(checkpoint).Length > BytesOfSomeDraws;
        while (!HasProgress() && !process.WaitForExit(milliseconds: 10))
            Fits.Token.ThrowIfCancellationRequested();
        Assert.False(process.HasExited, "The job ended before it could be stopped.");
    }

    [Theory, InlineData("KILL", 137), InlineData("TERM", 130)]
    [Trait("Speed", "Slow")]
    public void AStoppedRunResumesToTheSameAnswer(string signal, int status)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Signals need a POSIX system.");
        string[] job = [.. LongJob, "--checkpoint", _folder["state"], "--output", _folder["fit.json"]];
        Process process = Project.Start(Project.Executable, job);
        AwaitProgress(process, _folder["state"]);
        Project.Start("sh", ["-c", $"kill -{signal} {process.Id}"]).Finish();
        Outcome stopped = process.Finish();
        Assert.Equal(status, stopped.Status);
        Assert.Empty(stopped.Output);
        Assert.False(File.Exists(_folder["fit.json"]));

        JsonNode resumed = Project.Run(job).Json;
        Assert.Contains("Resumed", resumed["notes"]!.ToJsonString(), StringComparison.Ordinal);
        Assert.Equal(
            Project.Run(LongJob).Json["coefficients"]!.ToJsonString(),
            resumed["coefficients"]!.ToJsonString()
        );
    }

    [Theory]
    [InlineData($"sel {Euler} --bandwidth cv --spec-test --bootstrap 19 --test g=1")]
    [InlineData("sls single_index.csv \"y ~ x1 + x2\" --bootstrap 19")]
    [InlineData($"weakiv {Euler} --null g=1")]
    [Trait("Speed", "Slow")]
    public void AFinishedRunReplaysExactly(string command)
    {
        string Answer()
        {
            JsonNode result = Project.Run([.. Project.Words(command), "--json", "--checkpoint", _folder["state"]]).Json;
            return $"{result["coefficients"]}{result["tests"]}{result["confidence_set"]}{result["warnings"]}";
        }

        string computed = Answer();
        string replayed = Answer();
        Assert.Equal(computed, replayed);
    }

    [Fact]
    public void ACheckpointOfFormatOneOpensAndIsRefusedForAnotherJob()
    {
        const string SameJob = "sel engel.csv \"foodexp ~ income\"";
        byte[] stored = File.ReadAllBytes(Project.Fixture("checkpoint-v1.bin"));
        Outcome Resume(byte[] bytes, string job) =>
            Project.Run([.. Project.Words(job), "--checkpoint", _folder.Write("state", bytes)]);
        void AssertRefused(string reason, byte[] bytes, string job) =>
            Assert.Contains(reason, Resume(bytes, job).Error, StringComparison.Ordinal);

        Assert.Equal(0, Resume(stored, SameJob).Status);
        AssertRefused("other data or options", stored, $"{SameJob} --bandwidth 0.5");
        AssertRefused("other data or options", stored, "sel cragg.csv \"y ~ x\"");
        AssertRefused("damaged", stored[..^9], SameJob);
        AssertRefused("not a checkpoint", [.. "my notes"u8], SameJob);
        Assert.Equal("my notes", File.ReadAllText(_folder["state"]));
    }
}
