using System.Globalization;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu;
using GpuEstim.Engine.Gpu;

namespace GpuEstim.Tests.Support;

/// <summary>Every engine by name: the CPU at each vector width, and the first OpenCL device.</summary>
internal static class TestEngines
{
    /// <summary>Tests that share the OpenCL engines, and so their compiled kernels, run one at a time.</summary>
    public const string SharedDevice = "OpenCL";

    /// <summary>The variable that puts one engine in place of them all, as for a run on the CUDA stand-in.</summary>
    public const string Only = "GPUESTIM_TEST_ENGINE";

    public static readonly string[] Processors = ["cpu512", "cpu256", "cpu128"];
    public static readonly string[] All = Environment.GetEnvironmentVariable(Only) is { } only
        ? [only]
        : [.. Processors, "opencl"];

    private static readonly Lazy<bool> HasOpenCl = new(() => GpuDevices.List().Any(device => device.Id == "opencl:0"));
    private static readonly Dictionary<string, IEngine> Devices = [];

    public static IEngine Get(string name, Precision precision = Precision.Double, int threads = 2)
    {
        if (name.StartsWith("cpu", StringComparison.Ordinal))
        {
            int vectorBits = int.Parse(name["cpu".Length..], CultureInfo.InvariantCulture);
            return new CpuEngine(new(threads), precision, vectorBits);
        }

        if (name == "opencl")
            RequireOpenCl();

        string key = $"{name} {precision}";
        if (!Devices.ContainsKey(key))
            Devices[key] = new GpuEngine($"{name}:0", precision, new(1));
        return Devices[key];
    }

    public static void RequireOpenCl() =>
        Require(HasOpenCl.Value, "No OpenCL device. On Debian, install pocl-opencl-icd and ocl-icd-opencl-dev.");

    /// <summary>Skips where a system package is absent, except under .ci/run, which installs them all.</summary>
    public static void Require(bool present, string reason)
    {
        Assert.True(present || Environment.GetEnvironmentVariable("GPUESTIM_NO_SKIPS") is null, reason);
        Assert.SkipUnless(present, reason);
    }
}
