using System.Text.Json.Nodes;

namespace GpuEstim.Tests.Devices;

/// <summary>Finding a driver, and saying what is wrong with one. The stand-in is installed as libcuda.so.1.</summary>
[Trait("Speed", "Slow")]
public sealed class DriverTests : IDisposable
{
    // Shows the process the two things by which WSL2 is known, with the folder WSL_LIB in place of its drivers'.
    private const string Wsl = """
        #define _GNU_SOURCE
        #include <dlfcn.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <string.h>
        static const char *moved(const char *path)
        {
            static __thread char found[4096];
            const char *drivers = "/usr/lib/wsl/lib";
            if (path && !strcmp(path, "/proc/version"))
                return getenv("WSL_VERSION");
            if (!path || strncmp(path, drivers, strlen(drivers)))
                return path;
            snprintf(found, sizeof found, "%s%s", getenv("WSL_LIB"), path + strlen(drivers));
            return found;
        }
        #define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
        int open64(const char *path, int flags, int mode) { return REAL(open64)(moved(path), flags, mode); }
        int stat64(const char *path, void *to) { return REAL(stat64)(moved(path), to); }
        int __xstat64(int version, const char *path, void *to) { return stat64(path, to); }
        void *dlopen(const char *path, int flags) { return REAL(dlopen)(moved(path), flags); }
        """;

    private static readonly string[] SmallFit = Project.Words("smd engel.csv \"foodexp ~ income\" --json");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory, InlineData("75", "11000"), InlineData("90", "12080"), InlineData("120", "13000")]
    public void OldAndNewCardsAreListed(string capability, string driver)
    {
        Outcome outcome = StandIn.Run(["devices", "--json"], ("DEVICES", "2"), ("SM", capability), ("DRIVER", driver));

        Assert.Equal(["cpu", "cuda:0", "cuda:1"], Ids(outcome).Take(3));
        Assert.Empty(outcome.Error);
    }

    [Fact]
    public void TheDriverIsPreferredToAToolkitsStub()
    {
        _folder.Library("libcuda.so", "int cuInit(int flags) { return 34; }");

        Outcome outcome = Run(["devices", "--json"], ("LD_LIBRARY_PATH", $"{_folder.Root}:{StandIn.Folder}"));

        Assert.Contains("cuda:0", Ids(outcome));
    }

    [Fact]
    public void OpenClIsFoundByItsVersionedName()
    {
        TestEngines.RequireOpenCl();
        _folder.Library("libOpenCL.so", "int not_a_driver;");

        Assert.Contains("opencl:0", Ids(Run(["devices", "--json"], ("LD_LIBRARY_PATH", _folder.Root))));
    }

    [Fact]
    public void AFitRunsUnderWsl()
    {
        Outcome outcome = Run(
            [.. SmallFit, "--device", "cuda"],
            ("LD_PRELOAD", _folder.Library("wsl.so", Wsl)),
            ("WSL_VERSION", _folder.Write("version", "Linux version 5.15.167.4-microsoft-standard-WSL2")),
            ("WSL_LIB", StandIn.Folder)
        );

        Assert.StartsWith("cuda:0", (string)outcome.Json["device"]!, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("FAIL_INIT", "803", "did not start: invalid argument (CUDA error 803)")]
    [InlineData("DEVICES", "0", "sees no card. Check CUDA_VISIBLE_DEVICES")]
    [InlineData("DRIVER", "9000", "too old")]
    public void ADriverThatOffersNoCardIsNotCalledMissing(string setting, string value, string reason)
    {
        Outcome fit = StandIn.Run([.. SmallFit, "--device", "cuda"], (setting, value));
        Outcome list = StandIn.Run(["devices"], (setting, value));

        Assert.Equal(4, fit.Status);
        Assert.Contains(reason, fit.Error, StringComparison.Ordinal);
        Assert.DoesNotContain("install the driver", fit.Error, StringComparison.Ordinal);
        Assert.Equal(0, list.Status);
        Assert.Contains(reason, list.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void AnOpenClFailureHasItsCodeAndTheCompilersLog()
    {
        TestEngines.RequireOpenCl();

        // ILGPU calls a variable var0, so this spoils our source alone.
        Outcome outcome = Run([.. SmallFit, "--device", "opencl"], ("POCL_EXTRA_BUILD_FLAGS", "-Dvar0=+"));

        Assert.Equal(4, outcome.Status);
        Assert.Contains("CL_BUILD_PROGRAM_FAILURE (OpenCL error -11)", outcome.Error, StringComparison.Ordinal);
        Assert.Matches("Its compiler said:\n.*error: ", outcome.Error);
    }

    private static Outcome Run(string[] words, params (string Name, string Value)[] environment) =>
        Project.Start(Project.Executable, words, folder: null, environment).Finish();

    private static IEnumerable<string> Ids(Outcome outcome)
    {
        JsonArray devices = outcome.Json["devices"]!.AsArray();
        return devices.Select(device => (string)device!["id"]!);
    }
}
