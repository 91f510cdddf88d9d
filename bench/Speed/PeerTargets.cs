using System.Diagnostics;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Running;
using static GpuEstim.Bench.Speed.TargetTable;

namespace GpuEstim.Bench.Speed;

/// <summary>The speed targets that hold a job against another program that does the same.</summary>
/// <param name="stand">Runs the processes.</param>
/// <param name="executable">A published gpuestim.</param>
internal sealed class PeerTargets(Stand stand, string executable)
{
    private const string EmptyProject = """
        <Project Sdk="Microsoft.NET.Sdk">
          <PropertyGroup>
            <OutputType>Exe</OutputType>
            <TargetFramework>net10.0</TargetFramework>
          </PropertyGroup>
        </Project>
        """;

    private readonly Fits _fits = new(stand);

    /// <summary>Start-up, against a .NET program that does nothing.</summary>
    public void EmptyProgram()
    {
        string folder = stand.PathOf("empty");
        string published = Path.Combine(folder, "out");
        Directory.CreateDirectory(folder);
        File.WriteAllText(Path.Combine(folder, "empty.csproj"), EmptyProject);
        File.WriteAllText(Path.Combine(folder, "Program.cs"), "return 0;");
        stand.Time("dotnet", "publish", folder, "-o", published, "--disable-build-servers");

        Timed[] runs = Stand.InTurns(
            rounds: 30,
            () => stand.Time(executable, Fits.Engel),
            () => stand.Time(Path.Combine(published, "empty"))
        );
        AtMost("the Engel example, whole process", runs[0].Seconds, "an empty program", runs[1].Seconds, target: 5);
    }

    public void Pandas()
    {
        const int Rows = 1_000_000;
        const int Regressors = 9;
        string[] ols = _fits.Linear("iv", Rows, Regressors, "--method", "ols");
        double ours = Enumerable.Range(0, 3).Min(_ => stand.Fit(executable, ols).ReadSeconds);

        string python = Environment.GetEnvironmentVariable("PYTHON") ?? "python3";
        Timed theirs = stand.Time(python, Stand.Peer("read_pandas.py"), _fits.LinearFile(Rows, Regressors));
        AtMost("reading 1,000,000 rows of ten columns", ours, "pandas", theirs.After("seconds"), target: 1);
    }

    public void OpenCl()
    {
        const int Rows = 16_384;
        string peer = stand.Compile("kernel_sum", "-O2", "-lOpenCL", "-lm");
        using IEngine engine = EngineChoice.Open("opencl", Precision.Double, new Workers(threads: 1));
        (Geometry geometry, double[] moment) = DeviceCheck.Problem(Rows);
        using Smoother smoother = new(engine, geometry);

        // The best of four, as the first compiles the kernel.
        double ours = double.PositiveInfinity;
        for (int run = 0; run < 4; run++)
        {
            Stopwatch clock = Stopwatch.StartNew();
            smoother.Sums([moment]);
            ours = Math.Min(ours, clock.Elapsed.TotalSeconds);
        }

        double theirs = stand.Time(peer, $"{Rows}").After("seconds");
        AtMost($"ILGPU kernel sum on {engine.Device}", ours, "OpenCL C", theirs, target: 1.3);
    }

    public void Np()
    {
        const int Rows = 5000;
        const int Regressors = 3;
        // np chooses the bandwidth together with the coefficients.
        Timed ours = stand.Fit(executable, [.. _fits.Sls(Rows, Regressors), "--bandwidth", "cv"], repeats: 3);
        Timed theirs = stand.Time("Rscript", Stand.Peer("npindexbw.R"), _fits.WavyFile(Rows, Regressors));
        string job = $"sls, n = 5,000, whole process ({Criteria(ours, theirs)})";
        Faster(job, ours.Seconds, "np", theirs.After("seconds"), target: 100);
    }

    public void Smoothemplik()
    {
        const int Rows = 4000;
        string cores = $"{Environment.ProcessorCount}";
        Timed ours = stand.Fit(executable, _fits.Cragg("sel", Rows, "--bandwidth", "0.2"), repeats: 5);
        Timed theirs = stand.Time("Rscript", Stand.Peer("smoothemplik.R"), _fits.CraggFile(Rows), cores);
        string job = $"sel, n = 4,000, whole process ({Criteria(ours, theirs)})";
        Faster(job, ours.Seconds, "smoothemplik", theirs.After("seconds"), target: 300);
    }

    // Equal criteria show that both programs solved the same problem.
    private static string Criteria(Timed ours, Timed theirs) =>
        $"criterion {ours.Criterion:F7} against {theirs.After("criterion"):F7}";
}
