using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu;
using GpuEstim.Engine.Gpu;
using GpuEstim.Engine.Sharing;

namespace GpuEstim.Estimators.Running;

/// <summary>
/// The one place that knows the engines by type. ILGPU is loaded only if a GPU is asked for or could help.
/// </summary>
internal static class EngineChoice
{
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
            devices.Add(Describe(device));
        return [.. devices];
    }

    /// <summary>Why a driver that is installed offers no device, if that is so.</summary>
    public static Phrase? Trouble() => GpuDevices.Trouble();

    /// <summary>The engine that <see cref="Estimator.Device"/> names, shared among the ranks if any.</summary>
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
            _ => OpenCards(DeviceNames.Ids(device, localRank, ListOfKind), precision, workers),
        };
        NoteIfSlow(engine, precision, note);
        return ranks?.Share(engine) ?? engine;
    }

    /// <summary>
    /// The first real GPU that gives the CPU's answers, and gives them faster; else null. Each that is passed over gets
    /// a note.
    /// </summary>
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
        List<Phrase> refusals = [];
        IEngine? chosen = null;
        foreach (string kind in DeviceNames.GpuKinds)
        {
            if (chosen is null && DeviceNames.Nth(gpus, kind, localRank) is { } device)
                chosen = Try(device.Id, open, cpu, refusals);
        }

        foreach (Phrase refusal in refusals)
            note?.Invoke($"{refusal} The work went to {(chosen ?? cpu).Device}.");
        if (chosen is not null)
            NoteIfSlow(chosen, precision, note);
        return chosen;
    }

    /// <summary>Advice for the cards that run doubles at a small fraction of their single-precision speed.</summary>
    public static Phrase? AdviseSingle(string device)
    {
        if (!Array.Exists(SlowInDouble, name => device.Contains(name, StringComparison.OrdinalIgnoreCase)))
            return null;

        return $"{device} is slow in double precision. [[Precision = Precision.Single]] should be many times faster "
            + $"there, and moves estimates by far less than a standard error.";
    }

    private static DeviceInfo Describe(GpuDevice device) =>
        new(device.Id, device.Name, device.IsGpu, device.HasDoubles, device.Memory);

    private static DeviceInfo[] ListOfKind(string kind) => [.. GpuDevices.List(kind).Select(Describe)];

    private static AutoEngine OpenAuto(Precision precision, Workers workers, int localRank, Action<Phrase>? note)
    {
        IEngine cpu = Host(workers, precision);
        IEngine? FindGpu()
        {
            IEngine? gpu = Choose(List(), localRank, precision, id => OpenGpu(id, precision, workers), cpu, note);
            if (Trouble() is { } trouble)
                note?.Invoke($"{trouble} The work went to {(gpu ?? cpu).Device}.");
            return gpu;
        }

        return new(cpu, workers.Threads, FindGpu, note);
    }

    private static GpuEngine OpenGpu(string id, Precision precision, Workers workers) => new(id, precision, workers);

    private static IEngine OpenCards(string[] ids, Precision precision, Workers workers)
    {
        if (ids.Length == 1)
            return OpenGpu(ids[0], precision, workers);

        // A missing card is found out before any is opened. The first reports the progress for all.
        DeviceInfo[] cards = Array.ConvertAll(ids, id => Describe(GpuDevices.Find(id)));
        IEngine OpenCard(string id) => OpenGpu(id, precision, id == ids[0] ? workers : workers.Serial);
        IEngine[] engines = SharedEngine.OpenEach(ids, OpenCard);
        return new SharedEngine(engines, new CardTeam(ids.Length), DeviceNames.OfTeam(cards));
    }

    // The device's engine if it beats the CPU. Otherwise the reason joins the refusals.
    private static IEngine? Try(string id, Func<string, IEngine> open, IEngine cpu, List<Phrase> refusals)
    {
        IEngine? engine = null;
        bool isKept = false;
        try
        {
            engine = open(id);
            Phrase? objection = Objection(engine, DeviceCheck.Run(engine, cpu, DeviceCheck.QuickRows));
            isKept = objection is null;
            if (objection is not null)
                refusals.Add(objection);
        }
        catch (DeviceException failure)
        {
            refusals.Add($"{id} was not used. {failure.Text}");
        }
        finally
        {
            if (!isKept)
                engine?.Dispose();
        }

        return isKept ? engine : null;
    }

    private static Phrase? Objection(IEngine engine, DeviceCheck check)
    {
        if (!check.Passed)
            return $"{engine.Device} disagreed with the CPU and was not used. Update its driver.";
        if (check.Speedup > 1)
            return null;

        Phrase objection = $"{engine.Device} was no faster than the CPU and was not used.";
        if (engine.Precision == Precision.Double && AdviseSingle(engine.Device) is { } advice)
            return $"{objection} {advice}";
        return objection;
    }

    private static void NoteIfSlow(IEngine engine, Precision precision, Action<Phrase>? note)
    {
        if (precision == Precision.Double && AdviseSingle(engine.Device) is { } advice)
            note?.Invoke(advice);
    }
}
