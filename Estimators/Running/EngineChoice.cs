using System.Globalization;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu;
using GpuEstim.Engine.Gpu;

namespace GpuEstim.Estimators.Running;

/// <summary>
/// The one place that knows the engines by type. ILGPU is loaded only if a GPU is asked for or could help.
/// </summary>
internal static class EngineChoice
{
    // In order of preference.
    private static readonly string[] GpuKinds = ["cuda", "opencl"];

    // Parts of the names of cards that run doubles at a small fraction of their single-precision speed.
    // The bracket that ends a device's name tells the A10 from the A100.
    private static readonly string[] SlowInDouble =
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

    public static IEngine Host(Workers workers, Precision precision = Precision.Double) =>
        new CpuEngine(workers, precision);

    public static IReadOnlyList<DeviceInfo> List()
    {
        string processor = $"{Environment.ProcessorCount} threads, {Instructions.WidestBits}-bit vectors";
        long memory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        List<DeviceInfo> devices = [new("cpu", processor, isGpu: false, hasDoubles: true, memory)];
        foreach (GpuDevice device in GpuDevices.List())
            devices.Add(new(device.Id, device.Name, device.IsGpu, device.HasDoubles, device.Memory));
        return [.. devices];
    }

    /// <summary>Why a driver that is installed offers no device, if that is so.</summary>
    public static Phrase? Trouble() => GpuDevices.Trouble();

    /// <summary>The engine for auto, cpu, cuda[:N] or opencl[:N], shared among the ranks if there are any.</summary>
    public static IEngine Open(
        string device,
        Precision precision,
        Workers workers,
        IRanks? ranks = null,
        Action<Phrase>? note = null
    )
    {
        int localRank = ranks?.LocalRank ?? 0;
        IEngine engine = device.ToLowerInvariant() switch
        {
            "cpu" => Host(workers, precision),
            "auto" => OpenAuto(precision, workers, localRank, note),
            _ => OpenGpu(GpuId(device, localRank), precision, workers),
        };
        NoteIfSlow(engine, precision, note);
        return ranks?.Share(engine) ?? engine;
    }

    /// <summary>The first real GPU that gives the CPU's answers, and gives them faster; else null.</summary>
    public static IEngine? Choose(
        IReadOnlyList<DeviceInfo> devices,
        int localRank,
        Precision precision,
        Func<string, IEngine> open,
        IEngine cpu,
        Action<Phrase>? note
    )
    {
        DeviceInfo[] gpus = [.. devices.Where(device => device.IsGpu)];
        foreach (string kind in GpuKinds)
        {
            if (Nth(gpus, kind, localRank) is not { } device)
                continue;

            IEngine? engine = null;
            try
            {
                engine = open(device.Id);
                if (BeatsCpu(engine, cpu, precision, note))
                    return engine;
            }
            catch (DeviceException failure)
            {
                note?.Invoke($"{device.Id} was not used. {failure.Text}");
            }

            engine?.Dispose();
        }

        return null;
    }

    /// <summary>Advice for the cards that run doubles at a small fraction of their single-precision speed.</summary>
    public static Phrase? AdviseSingle(string device)
    {
        if (!Array.Exists(SlowInDouble, name => device.Contains(name, StringComparison.OrdinalIgnoreCase)))
            return null;

        return $"{device} is slow in double precision. [[Precision = Precision.Single]] should be many times faster "
            + $"there, and moves estimates by far less than a standard error.";
    }

    /// <summary>The device of a kind for the n-th rank on a machine. Ranks share devices if too few.</summary>
    public static DeviceInfo? Nth(IReadOnlyList<DeviceInfo> devices, string kind, int localRank)
    {
        DeviceInfo[] ofKind = [.. devices.Where(device => device.Id.StartsWith(kind, StringComparison.Ordinal))];
        DeviceInfo[] gpus = Array.FindAll(ofKind, device => device.IsGpu);
        DeviceInfo[] usable = gpus.Length > 0 ? gpus : ofKind;
        return usable.Length == 0 ? null : usable[localRank % usable.Length];
    }

    private static AutoEngine OpenAuto(Precision precision, Workers workers, int localRank, Action<Phrase>? note)
    {
        IEngine cpu = Host(workers, precision);
        IEngine? FindGpu() => Choose(List(), localRank, precision, id => OpenGpu(id, precision, workers), cpu, note);
        return new(cpu, FindGpu);
    }

    private static GpuEngine OpenGpu(string id, Precision precision, Workers workers) => new(id, precision, workers);

    // A kind without a number means this rank's device of that kind.
    private static string GpuId(string device, int localRank)
    {
        string[] parts = device.ToLowerInvariant().Split(':', 2);
        string kind = parts[0];
        if (GpuKinds.Contains(kind))
        {
            if (parts.Length == 1)
                return Nth(List(), kind, localRank)?.Id ?? $"{kind}:0";
            if (int.TryParse(parts[1], NumberStyles.None, CultureInfo.InvariantCulture, out int number))
                return $"{kind}:{number}";
        }

        throw new InputException(
            "invalid_value",
            $"'{Spelling.Shorten(device)}' is not a device. Choose auto, cpu, cuda[:N] or opencl[:N]; "
                + $"[[DeviceInfo.List]] lists them."
        );
    }

    private static bool BeatsCpu(IEngine engine, IEngine cpu, Precision precision, Action<Phrase>? note)
    {
        DeviceCheck check = DeviceCheck.Run(engine, cpu, DeviceCheck.QuickRows);
        if (!check.Passed)
        {
            note?.Invoke($"{engine.Device} disagreed with the CPU and was not used. Update its driver.");
            return false;
        }

        NoteIfSlow(engine, precision, note);
        return check.Speedup > 1;
    }

    private static void NoteIfSlow(IEngine engine, Precision precision, Action<Phrase>? note)
    {
        if (precision == Precision.Double && AdviseSingle(engine.Device) is { } advice)
            note?.Invoke(advice);
    }
}
