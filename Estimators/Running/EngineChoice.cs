using System.Globalization;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu;
using GpuEstim.Engine.Gpu;

namespace GpuEstim.Estimators.Running;

/// <summary>The one place that knows the engines by type. ILGPU is loaded only if a GPU is asked for or could help.</summary>
internal static class EngineChoice
{
    public static IEngine Host(Workers workers, Precision precision = Precision.Double) =>
        new CpuEngine(workers, precision);

    public static IReadOnlyList<DeviceInfo> List() =>
        [
            new(
                "cpu",
                $"{Environment.ProcessorCount} threads, {Instructions.WidestBits}-bit vectors",
                false,
                true,
                GC.GetGCMemoryInfo().TotalAvailableMemoryBytes
            ),
            .. GpuDevices
                .List()
                .Select(device => new DeviceInfo(
                    device.Id,
                    device.Name,
                    device.IsGpu,
                    device.HasDoubles,
                    device.Memory
                )),
        ];

    public static IEngine Open(
        string device,
        Precision precision,
        Workers workers,
        IRanks? ranks = null,
        Action<string>? note = null
    )
    {
        int localRank = ranks?.LocalRank ?? 0;
        IEngine engine = device.ToLowerInvariant().Split(':') switch
        {
            ["cpu"] => Host(workers, precision),
            ["auto"] => new AutoEngine(Host(workers, precision), () =>
                Choose(
                    List(),
                    localRank,
                    precision,
                    id => OpenGpu(id, precision, workers),
                    Host(workers, precision),
                    note
                )
            ),
            [("cuda" or "opencl") and string kind] => OpenGpu(
                Nth(List(), kind, localRank)?.Id ?? $"{kind}:0",
                precision,
                workers
            ),
            [("cuda" or "opencl") and string kind, string number]
                when int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out int index) => OpenGpu(
                $"{kind}:{index}",
                precision,
                workers
            ),
            _ => throw new InputException(
                $"'{Spelling.Shorten(device)}' is not a device. Choose auto, cpu, cuda[:N] or opencl[:N]; 'gpuestim devices' lists them."
            ),
        };
        if (precision == Precision.Double && AdviseSingle(engine.Device) is { } advice)
            note?.Invoke(advice);
        return ranks?.Share(engine) ?? engine;
    }

    /// <summary>The first real GPU that gives the CPU's answers, and gives them faster; else null.</summary>
    public static IEngine? Choose(
        IReadOnlyList<DeviceInfo> devices,
        int localRank,
        Precision precision,
        Func<string, IEngine> open,
        IEngine cpu,
        Action<string>? note
    )
    {
        DeviceInfo[] gpus = [.. devices.Where(device => device.IsGpu)];
        foreach (
            DeviceInfo device in new[]
            {
                Nth(gpus, "cuda", localRank),
                Nth(gpus, "opencl", localRank),
            }.OfType<DeviceInfo>()
        )
        {
            IEngine? engine = null;
            try
            {
                engine = open(device.Id);
                DeviceCheck check = DeviceCheck.Run(engine, cpu, DeviceCheck.QuickRows);
                if (!check.Passed)
                    note?.Invoke(
                        $"{engine.Device} disagreed with the CPU and was not used. Run 'gpuestim devices --check'."
                    );
                else if (precision == Precision.Double && AdviseSingle(engine.Device) is { } advice)
                    note?.Invoke(advice);
                if (check.Passed && check.Speedup > 1)
                    return engine;
            }
            catch (DeviceException failure)
            {
                note?.Invoke($"{device.Id} was not used. {failure.Message}");
            }

            engine?.Dispose();
        }

        return null;
    }

    /// <summary>Advice for the cards that run doubles at a small fraction of their single-precision speed.</summary>
    public static string? AdviseSingle(string device)
    {
        string[] consumer =
        [
            "GeForce",
            "RTX",
            "Radeon RX",
            "Radeon Pro",
            "Arc",
            "Iris",
            "UHD",
            "Tesla T4",
            "NVIDIA L4",
            "NVIDIA A10)",
            "NVIDIA A40",
        ];
        return consumer.Any(name => device.Contains(name, StringComparison.OrdinalIgnoreCase))
            ? $"{device} is slow in double precision. --precision single should be many times faster there, and moves estimates by far less than a standard error."
            : null;
    }

    /// <summary>The device of a kind for the n-th rank on a machine. Ranks share devices if there are too few.</summary>
    public static DeviceInfo? Nth(IReadOnlyList<DeviceInfo> devices, string kind, int localRank)
    {
        DeviceInfo[] ofKind = [.. devices.Where(device => device.Id.StartsWith(kind, StringComparison.Ordinal))];
        DeviceInfo[] usable = ofKind.Any(device => device.IsGpu) ? [.. ofKind.Where(device => device.IsGpu)] : ofKind;
        return usable.Length == 0 ? null : usable[localRank % usable.Length];
    }

    private static GpuEngine OpenGpu(string id, Precision precision, Workers workers) => new(id, precision, workers);
}
