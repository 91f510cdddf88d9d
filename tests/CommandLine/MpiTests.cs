using System.Diagnostics;
using System.Text.Json.Nodes;

namespace GpuEstim.Tests.CommandLine;

/// <summary>Real launchers on this machine, over shared memory.</summary>
[Trait("Speed", "Slow")]
public sealed class MpiTests : IDisposable
{
    private const string OpenMpi = "mpirun.openmpi";
    private const string Mpich = "mpirun.mpich";

    private static readonly string[] Jobs =
    [
        "sel weak.csv \"y ~ c | z1 + c\" --test c=0",
        "sel panel.csv \"y ~ c1 | firm + year | x1 ~ z1 + z2\" --cluster firm --weights size",
        "local cragg.csv \"y ~ x\"",
        "smd cragg.csv \"y ~ x\" --efficient",
        "iv cragg.csv \"y ~ x\" --method knn --neighbors 40",
        "sls single_index.csv \"y ~ x1 + x2\" --bandwidth 0.6 --where \"x4 > 0\"",
        "weakiv weak.csv \"y ~ x + c | z1 + z2 + z3 + c\" --null x=1",
        "weakiv panel.csv \"y ~ c1 | firm + year | x1 ~ z1 + z2\" --cluster firm --weights size --null x1=1",
    ];

    private readonly TempFolder _folder = new();

    public static MatrixTheoryData<string, string> JobsAndDevices => new(Jobs, ["cpu", "opencl"]);

    public void Dispose() => _folder.Dispose();

    [Theory, MemberData(nameof(JobsAndDevices))]
    public void RanksGiveTheSingleProcessAnswer(string job, string device)
    {
        int[] rankCounts = [1, 2, 3];
        if (device == "opencl")
        {
            TestEngines.RequireOpenCl();

            // Each process compiles its own kernels, which takes seconds. So jobs take two and three ranks by turns.
            rankCounts = [2 + Array.IndexOf(Jobs, job) % 2];
        }

        string[] words = [.. Project.Words(job), "--json", "--device", device];
        JsonNode expected = Project.Start(Project.Executable, words).Finish().Json;
        foreach (int ranks in rankCounts)
            AssertSame(expected, Launch(OpenMpi, ranks, [.. words, "--mpi"]).Finish().Json, ranks);
    }

    [Theory, InlineData(OpenMpi), InlineData(Mpich)]
    public void TheSubQuadraticRoutesAreSharedToo(string launcher)
    {
        Table data = Fits.Instrumented(12_000);
        List<string> lines = ["y,x,z"];
        for (int i = 0; i < data.RowCount; i++)
            lines.Add(string.Join(',', lines[0].Split(',').Select(name => Data.Column.Format(data[name].Values[i]))));

        string[] words = ["sel", _folder.Write("large.csv", string.Join('\n', lines)), "y ~ x | z", "--json"];
        JsonNode expected = Project.Run(words).Json;
        AssertSame(expected, Launch(launcher, 3, [.. words, "--mpi"]).Finish().Json, 3);
    }

    // With so many rows for each anchor, the CPU shares out the rows among its threads, and not the anchors.
    [Theory]
    [InlineData("sel", OpenMpi, 3)]
    [InlineData("smd --efficient", Mpich, 2)]
    public void AnchorsAreSharedToo(string method, string launcher, int ranks)
    {
        string data = InstrumentedFile.Write(_folder, rows: 9000);
        string[] words = [.. Project.Words(method), data, "y ~ c | x ~ z1 + z2", "--anchors", "200", "--json"];

        JsonNode shared = Launch(launcher, ranks, [.. words, "--mpi"]).Finish().Json;

        Assert.NotNull(shared["anchors"]);
        Assert.NotEqual(0, (int)shared["mpi"]!["gathers"]!);
        AssertSame(Project.Run(words).Json, shared, ranks);
    }

    // One tile of anchors leaves the second rank with none.
    [Theory, InlineData("cuda", "60"), InlineData("cuda:all", "150")]
    public void RanksUseBothCardsOfTheirMachine(string device, string anchors)
    {
        string[] words = Project.Words($"sel engel.csv \"foodexp ~ income\" --anchors {anchors} --json");
        (string Name, string Value)[] cards = StandIn.Variables(("DEVICES", "2"), ("LOG", _folder["log"]));
        string[] exported = [.. cards.SelectMany(variable => new[] { "-x", $"{variable.Name}={variable.Value}" })];

        JsonNode shared = Launch(OpenMpi, 2, [.. words, "--device", device, "--mpi"], exported).Finish().Json;

        Assert.NotEqual(0, StandIn.Count(_folder["log"], "launch", device: 0));
        Assert.NotEqual(0, StandIn.Count(_folder["log"], "launch", device: 1));
        SameFit.Within(Project.Run(words).Json, shared, 1e-7);
    }

    [Theory]
    [InlineData(true, "ranks read different data")]
    [InlineData(false, "On rank 1: There is no file")]
    public void TroubleOnOneRankEndsThemAllWithItsMessage(bool secondFileExists, string message)
    {
        string first = Project.Example("engel.csv");
        string second = _folder["other.csv"];
        if (secondFileExists)
            File.WriteAllText(second, File.ReadAllText(first) + "500,300\n");

        string[] Job(string file) => ["sel", file, "foodexp ~ income", "--mpi", "--output", _folder["fit.json"]];
        string[] secondRank = [":", "-n", "1", Project.Executable, .. Job(second)];
        Outcome outcome = Launch(OpenMpi, 1, [.. Job(first), .. secondRank]).Finish();
        Assert.Contains(message, outcome.Error, StringComparison.Ordinal);
        Assert.Equal(2, outcome.Status);
        Assert.Empty(outcome.Output);
        Assert.False(File.Exists(_folder["fit.json"]));
    }

    [Fact]
    public void AKilledRankEndsTheJobAndTheJobResumes()
    {
        string[] job =
        [
            .. CheckpointTests.LongJob,
            "--mpi",
            "--checkpoint",
            _folder["state"],
            "--output",
            _folder["fit.json"],
        ];
        Process launcher = Launch(OpenMpi, 2, job);
        CheckpointTests.AwaitProgress(launcher, _folder["state"]);
        LastChildOf(launcher).Kill();
        Assert.NotEqual(0, launcher.Finish().Status);
        Assert.False(File.Exists(_folder["fit.json"]));

        JsonNode resumed = Launch(OpenMpi, 2, job).Finish().Json;
        Assert.Contains("Resumed", resumed["notes"]!.ToJsonString(), StringComparison.Ordinal);
        AssertSame(Project.Run(CheckpointTests.LongJob).Json, resumed, 2);
    }

    [Fact]
    public void ALauncherWithoutTheOptionGetsAWarning()
    {
        JsonNode result = Launch(OpenMpi, 2, Project.Words("iv cragg.csv \"y ~ x\" --json")).Finish().Json;
        Assert.Contains("Add --mpi", result["warnings"]![0]!.ToString(), StringComparison.Ordinal);
    }

    // Open MPI binds a lone rank to one core, as it does each of two. One shows it on a machine of two cores.
    [Fact]
    public void OpenMpisDefaultBindingIsUndoneAndAChosenOneIsKept()
    {
        string[] job = Project.Words("iv cragg.csv \"y ~ x\" --json --mpi");
        int Threads(params string[] binding) => (int)Launch(OpenMpi, 1, job, binding).Finish().Json["mpi"]!["threads"]!;

        Assert.InRange(Threads(), Threads("--bind-to", "none"), int.MaxValue);
        Assert.Equal(1, Threads("--bind-to", "hwthread"));
    }

    [Fact]
    public void WithoutALibraryTheMessageSaysWhatToInstall()
    {
        string[] job = Project.Words("iv cragg.csv \"y ~ x\" --mpi");
        Process process = Project.Start(Project.Executable, job, null, ("GPUESTIM_MPI_LIBRARY", _folder["none.so"]));
        Outcome outcome = process.Finish();
        Assert.Contains("openmpi-bin", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(4, outcome.Status);
    }

    private static Process Launch(string launcher, int ranks, string[] arguments, params string[] more)
    {
        TestEngines.Require(
            Project.IsInstalled(launcher),
            $"{launcher} is not installed. On Debian, install openmpi-bin and mpich."
        );
        string[] options = OptionsForOneMachine(launcher).Split(' ');
        return Project.Start(launcher, [.. options, .. more, "-n", $"{ranks}", Project.Executable, .. arguments]);
    }

    private static string OptionsForOneMachine(string launcher)
    {
        if (launcher == Mpich)
            return "-launcher fork -localhost 127.0.0.1 -genv UCX_TLS self,sm";

        const string Options = "--oversubscribe --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";
        return Environment.IsPrivilegedProcess ? $"{Options} --allow-run-as-root" : Options;
    }

    private static Process LastChildOf(Process parent)
    {
        List<string> children = [];
        foreach (string task in Directory.GetDirectories($"/proc/{parent.Id}/task"))
            children.AddRange(File.ReadAllText($"{task}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries));
        return Process.GetProcessById(int.Parse(children[^1], null));
    }

    private static void AssertSame(JsonNode expected, JsonNode result, int ranks)
    {
        Assert.Equal(ranks, (int)result["mpi"]!["ranks"]!);
        SameFit.Within(expected, result, 1e-12);
    }
}
