using System.Globalization;

namespace GpuEstim.Estimators.Running;

/// <summary>Reads cuda, cuda:N, cuda:N,M… and cuda:all, and the same of opencl.</summary>
internal static class DeviceNames
{
    /// <summary>In order of preference.</summary>
    public static readonly string[] GpuKinds = ["cuda", "opencl"];

    /// <summary>The ids that a name stands for. There is at least one, which need not exist.</summary>
    /// <param name="device">As the user gave it.</param>
    /// <param name="localRank">A kind without a number means this rank's device of that kind.</param>
    /// <param name="list">The machine's devices of a kind.</param>
    public static string[] Ids(string device, int localRank, Func<string, IReadOnlyList<DeviceInfo>> list)
    {
        string[] parts = device.ToLowerInvariant().Split(':', 2);
        string kind = parts[0];
        if (!GpuKinds.Contains(kind))
            throw NotADevice(device);
        if (parts.Length == 2 && parts[1] != "all")
            return Numbered(device, kind, parts[1].Split(',', StringSplitOptions.TrimEntries));

        DeviceInfo[] usable = Usable(list(kind), kind);
        if (usable.Length == 0)
            return [$"{kind}:0"];
        if (parts.Length == 1)
            return [Nth(usable, kind, localRank)!.Id];
        return Array.ConvertAll(usable, found => found.Id);
    }

    /// <summary>The device of a kind for the n-th rank on a machine. Ranks share devices if too few.</summary>
    public static DeviceInfo? Nth(IReadOnlyList<DeviceInfo> devices, string kind, int localRank)
    {
        DeviceInfo[] usable = Usable(devices, kind);
        return usable.Length == 0 ? null : usable[localRank % usable.Length];
    }

    /// <summary>Several devices of one kind, as in "cuda:0,1 (NVIDIA A100)".</summary>
    public static string OfTeam(DeviceInfo[] cards)
    {
        string kind = cards[0].Id.Split(':')[0];
        IEnumerable<string> numbers = cards.Select(card => card.Id.Split(':')[1]);
        IEnumerable<string> models = cards.Select(card => card.Name).Distinct();
        return $"{kind}:{string.Join(',', numbers)} ({string.Join("; ", models)})";
    }

    // The real GPUs of a kind, or if there are none its other devices.
    private static DeviceInfo[] Usable(IReadOnlyList<DeviceInfo> devices, string kind)
    {
        DeviceInfo[] ofKind = [.. devices.Where(device => device.Id.StartsWith(kind, StringComparison.Ordinal))];
        DeviceInfo[] gpus = Array.FindAll(ofKind, device => device.IsGpu);
        return gpus.Length > 0 ? gpus : ofKind;
    }

    private static string[] Numbered(string device, string kind, string[] numbers)
    {
        List<string> ids = [];
        foreach (string text in numbers)
        {
            if (!int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number))
                throw NotADevice(device);

            string id = $"{kind}:{number}";
            Require.That(!ids.Contains(id), "invalid_value", $"[[Device]] names {id} twice. Name each card once.");
            ids.Add(id);
        }

        return [.. ids];
    }

    private static InputException NotADevice(string device) =>
        new(
            "invalid_value",
            $"'{Spelling.Shorten(device)}' is not a device. Choose auto, cpu, cuda[:N] or opencl[:N], "
                + $"or several cards as in cuda:0,1 or cuda:all; [[DeviceInfo.List]] lists them."
        );
}
