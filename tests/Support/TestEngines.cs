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

    public static readonly string[] Processors = ["cpu512", "cpu256", "cpu128"];
    public static readonly string[] All = [.. Processors, "opencl"];

    private static readonly Lazy<bool> HasOpenCl = new(() => GpuDevices.List().Any(device => device.Id == "opencl:0"));
    private static readonly Dictionary<Precision, IEngine> OpenCl = [];

    public static IEngine Get(string name, Precision precision = Precision.Double, int threads = 2)
    {
        if (name != "opencl")
        {
            int vectorBits = int.Parse(name["cpu".Length..], CultureInfo.InvariantCulture);
            return new CpuEngine(new(threads), precision, vectorBits);
        }

        RequireOpenCl();
        if (!OpenCl.ContainsKey(precision))
            OpenCl[precision] = new GpuEngine("opencl:0", precision, new(1));
        return OpenCl[precision];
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
