using System.Diagnostics;
using GpuEstim.Cli.Worker;
using GpuEstim.Cli.Worker.Wire;
using static GpuEstim.Tests.Worker.Client;

namespace GpuEstim.Tests.Worker;

/// <summary>How the worker starts, is interrupted, and ends.</summary>
[Trait("Speed", "Slow")]
public class WorkerLifeTests
{
    private const string Endless = """
        {"type": "fit", "method": "smd", "formula": "foodexp ~ income",
         "options": {"quantile": 0.5, "bootstrap": 1000000, "threads": 1}}
        """;

    private const string Quick = """{"type": "fit", "method": "iv", "formula": "foodexp ~ income"}""";

    [Fact]
    public void AnotherVersionIsRefusedAndBothAreNamed()
    {
        using Client client = new();
        Frame error = client.Ask(Hello("r", "9.9.9"));
        Assert.Equal("version_mismatch", error.Header.Text("code"));
        Assert.Matches($"9.9.9.*{Session.Version}", error.Header.Text("message"));
        Assert.Equal("bad_request", client.Ask(Frame.Of("describe")).Header.Text("code"));
    }

    [Fact]
    public void ALongFitShowsProgressAndCancellingItLeavesTheWorkerUsable()
    {
        using Client client = Greeted();
        client.Begin(WithData(Endless, "engel"));
        Assert.Matches("progress|notice", Frame.Read(client.Process.StandardOutput.BaseStream)!.Type);
        client.Send(Frame.Of("cancel"));
        Assert.Equal("cancelled", client.Next().Type);

        // A cancellation that comes late does not touch the next request.
        client.Send(Frame.Of("cancel"));
        Assert.Equal(235, Result(client.Ask(WithData(Quick, "engel"))).Count("n"));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void AFitOfManyMinutesSendsANoticeInTheClientsWords()
    {
        using Client client = Greeted();
        client.Begin(WithData(Endless, "engel"));
        Frame frame;
        do frame = Frame.Read(client.Process.StandardOutput.BaseStream)!;
        while (frame.Type == "progress");

        Assert.Equal("long_fit", frame.Header.Text("code"));
        Assert.Matches("bootstrap.* fewer than 1,000,000 draws", frame.Header.Text("message"));
    }

    [Fact]
    public void CtrlCIsLeftToTheClient()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no kill command.");
        using Client client = Greeted();
        Assert.Equal(0, Project.Start("sh", ["-c", $"kill -INT {client.Process.Id}"]).Finish().Status);
        Assert.Equal("done", client.Ask(WithData(Quick, "engel")).Type);
    }

    [Fact]
    public void ItEndsInMidFitWhenItsInputCloses()
    {
        using Client client = Greeted();
        client.Begin(WithData(Endless, "engel"));
        client.Process.StandardInput.Close();
        Assert.Equal(0, client.ExitStatus());
    }

    [Fact]
    public void ItEndsInMidFitWhenItsClientIsGoneThoughItsInputStaysOpen()
    {
        using Process parent = Project.Start(Project.Executable, ["worker"]);
        using Client client = Greeted(parent: parent.Id);
        client.Begin(WithData(Endless, "engel"));
        parent.Kill();
        parent.WaitForExit();
        Assert.Equal(0, client.ExitStatus());
    }

    [Fact]
    public void TextThatIsNoFrameEndsItWithAMessage()
    {
        using Client client = new();
        client.Process.StandardInput.WriteLine("hello");
        Assert.Equal(2, client.ExitStatus());
        Assert.Contains("cannot read a frame", client.Process.StandardError.ReadToEnd(), StringComparison.Ordinal);
    }
}
