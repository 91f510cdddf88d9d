using System.Diagnostics;
using System.Text.Json.Nodes;

namespace GpuEstim.Tests.CommandLine;

/// <summary>Real launchers on this machine, over shared memory.</summary>
public sealed class MpiTests : IDisposable
{
    private const string OpenMpi = "mpirun.openmpi",
        Mpich = "mpirun.mpich";

    private static readonly string[] Jobs =
    [
        "sel weak.csv \"y ~ c | z1 + c\" --test c=0",
        "local cragg.csv \"y ~ x\"",
        "smd cragg.csv \"y ~ x\" --efficient",
        "iv cragg.csv \"y ~ x\" --method knn --neighbors 40",
        "sls single_index.csv \"y ~ x1 + x2\" --bandwidth 0.6 --where \"x4 > 0\"",
        "weakiv weak.csv \"y ~ x + c | z1 + z2 + z3 + c\" --null x=1",
    ];

    private readonly TempFolder _folder = new();

    public static MatrixTheoryData<string, string> JobsAndDevices => new(Jobs, ["cpu", "opencl"]);

    public void Dispose() => _folder.Dispose();

    [Theory, MemberData(nameof(JobsAndDevices))]
    public void RanksGiveTheSingleProcessAnswer(string job, string device)
    {
        if (device == "opencl")
            TestEngines.RequireOpenCl();
        string[] words = [.. Project.Words(job), "--json", "--device", device];
        double[] expected = Numbers(Project.Start(Project.Executable, words).Finish().Json);
        for (int ranks = 1; ranks <= 3; ranks++)
            AssertSame(expected, Launch(OpenMpi, ranks, [.. words, "--mpi"]).Finish().Json, ranks);
    }

    [Theory, InlineData(OpenMpi), InlineData(Mpich)]
    public void TheSubQuadraticRoutesAreSharedToo(string launcher)
    {
        Table data = Fits.Instrumented(12_000);
        string file = _folder.Write(
            "large.csv",
            "y,x,z\n"
                + string.Concat(
                    data.Column("y")
                        .Select(
                            (y, i) => FormattableString.Invariant($"{y},{data["x"].Values[i]},{data["z"].Values[i]}\n")
                        )
                )
        );
        string[] words = ["sel", file, "y ~ x | z", "--json"];
        AssertSame(Numbers(Project.Run(words).Json), Launch(launcher, 3, [.. words, "--mpi"]).Finish().Json, 3);
    }

    [
        Theory,
        InlineData("engel.csv", "ranks read different data"),
        InlineData("absent.csv", "On rank 1: There is no file")
    ]
    public void TroubleOnOneRankEndsThemAllWithItsMessage(string secondFile, string message)
    {
        string other =
            secondFile == "engel.csv"
                ? _folder.Write("other.csv", File.ReadAllText(Project.Example("engel.csv")) + "500,300\n")
                : _folder[secondFile];
        string[] Job(string file) => ["sel", file, "foodexp ~ income", "--mpi", "--output", _folder["fit.json"]];
        Outcome outcome = Launch(
                OpenMpi,
                1,
                [.. Job(Project.Example("engel.csv")), ":", "-n", "1", Project.Executable, .. Job(other)]
            )
            .Finish();
        Assert.Contains(message, outcome.Error, StringComparison.Ordinal);
        Assert.Equal((2, "", false), (outcome.Status, outcome.Output, File.Exists(_folder["fit.json"])));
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
        string child = Directory
            .GetDirectories($"/proc/{launcher.Id}/task")
            .SelectMany(task => File.ReadAllText($"{task}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Last();
        Process.GetProcessById(int.Parse(child, null)).Kill();
        Assert.NotEqual(0, launcher.Finish().Status);
        Assert.False(File.Exists(_folder["fit.json"]));

        JsonNode resumed = Launch(OpenMpi, 2, job).Finish().Json;
        Assert.Contains("Resumed", resumed["notes"]!.ToJsonString(), StringComparison.Ordinal);
        AssertSame(Numbers(Project.Run(CheckpointTests.LongJob).Json), resumed, 2);
    }

    [Fact]
    public void ALauncherWithoutTheOptionGetsAWarning() =>
        Assert.Contains(
            "Add --mpi",
            Launch(OpenMpi, 2, Project.Words("iv cragg.csv \"y ~ x\" --json")).Finish().Json["warnings"]![
                0
            ]!.ToString(),
            StringComparison.Ordinal
        );

    [Fact]
    public void WithoutALibraryTheMessageSaysWhatToInstall()
    {
        Outcome outcome = Project
            .Start(
                Project.Executable,
                Project.Words("iv cragg.csv \"y ~ x\" --mpi"),
                null,
                ("GPUESTIM_MPI_LIBRARY", _folder["none.so"])
            )
            .Finish();
        Assert.Contains("openmpi-bin", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(4, outcome.Status);
    }

    private static Process Launch(string launcher, int ranks, string[] arguments)
    {
        TestEngines.Require(
            Project.IsInstalled(launcher),
            $"{launcher} is not installed. On Debian, install openmpi-bin and mpich."
        );
        string[] local =
            launcher == OpenMpi
                ?
                [
                    "--oversubscribe",
                    "--mca",
                    "pml",
                    "ob1",
                    "--mca",
                    "btl",
                    "self,vader",
                    "--mca",
                    "oob_tcp_if_include",
                    "lo",
                    .. Environment.IsPrivilegedProcess ? ["--allow-run-as-root"] : Array.Empty<string>(),
                ]
                : ["-launcher", "fork", "-localhost", "127.0.0.1", "-genv", "UCX_TLS", "self,sm"];
        return Project.Start(launcher, [.. local, "-n", $"{ranks}", Project.Executable, .. arguments]);
    }

    private static double[] Numbers(JsonNode result) =>
        [
            .. result["coefficients"]!
                .AsArray()
                .SelectMany(item => new[] { item!["estimate"], item["std_error"], item["ci_low"] })
                .Concat(result["tests"]!.AsArray().Select(test => test!["statistic"]))
                .Append(result["criterion"])
                .OfType<JsonNode>()
                .Select(number => (double)number),
        ];

    private static void AssertSame(double[] expected, JsonNode result, int ranks)
    {
        Assert.Equal((ranks, expected.Length), ((int)result["mpi"]!["ranks"]!, Numbers(result).Length));
        Assert.All(expected.Zip(Numbers(result)), pair =>
            Close.Within(pair.First, pair.Second, 1e-12 * Math.Max(1, Math.Abs(pair.First)))
        );
    }
}
