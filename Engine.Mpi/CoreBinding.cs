using System.Collections;
using System.Globalization;
using System.Runtime.InteropServices;

namespace GpuEstim.Engine.Mpi;

/// <summary>
/// The cores on which a rank may run. Open MPI expects ranks of one thread, and unless told otherwise it binds each of
/// one or two ranks to a single core. That default is undone here. A binding that the user chose is kept.
/// </summary>
internal static partial class CoreBinding
{
    private static readonly string[] LauncherNames = ["mpirun", "mpiexec", "orterun", "orted", "prterun", "prted"];

    // Parts of the options, and of the variables, by which a user chooses a binding.
    private static readonly string[] BindingOptions = ["-bind-to", "-map-by", "-cpu-set", "-cpu-list", "-rankfile"];
    private static readonly string[] BindingVariables = ["binding_policy", "mapping_policy", "cpu_list", "rank_file"];

    /// <summary>This process's cores as a mask. Empty outside Linux, where all ranks are taken to share them.</summary>
    public static string Mask() => Status("self", "Cpus_allowed") ?? "";

    /// <summary>Takes all the launcher's cores if its default left some idle, and tells how many there are.</summary>
    public static int Widen()
    {
        int cores = Environment.ProcessorCount;
        if (MpiLaunch.Number("OMPI_COMM_WORLD_LOCAL_SIZE") is not { } localRanks)
            return cores;
        if (FindLauncher() is not { } launcher || IsChosen(launcher))
            return cores;

        uint[] wider = Words(Status(launcher, "Cpus_allowed") ?? "0");
        int ownCores = Count(Words(Mask()));
        if (ownCores * localRanks >= Count(wider))
            return cores;

        // Each thread has a mask of its own, which new threads inherit.
        foreach (string thread in Directory.GetDirectories("/proc/self/task"))
        {
            int id = int.Parse(Path.GetFileName(thread), CultureInfo.InvariantCulture);
            _ = SetAffinity(id, wider.Length * sizeof(uint), wider);
        }

        return Count(Words(Mask()));
    }

    // The nearest ancestor that is Open MPI's. A script may stand between.
    private static string? FindLauncher()
    {
        string? process = Status("self", "PPid");
        while (process is not null && Status(process, "Name") is { } name)
        {
            if (Array.Exists(LauncherNames, known => name.StartsWith(known, StringComparison.Ordinal)))
                return process;
            process = Status(process, "PPid");
        }

        return null;
    }

    private static bool IsChosen(string launcher)
    {
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            string name = (string)variable.Key;
            if (name.Contains("_MCA_", StringComparison.Ordinal) && Array.Exists(BindingVariables, name.Contains))
                return true;
        }

        string command = Read($"/proc/{launcher}/cmdline");
        return Array.Exists(BindingOptions, command.Contains);
    }

    // Linux writes a mask as words of 32 bits, the highest first.
    private static uint[] Words(string mask)
    {
        uint[] words = Array.ConvertAll(mask.Split(','), word => Convert.ToUInt32(word, fromBase: 16));
        Array.Reverse(words);
        return words;
    }

    private static int Count(uint[] mask) => mask.Sum(word => (int)uint.PopCount(word));

    private static string? Status(string process, string field)
    {
        foreach (string line in Read($"/proc/{process}/status").Split('\n'))
        {
            if (line.StartsWith($"{field}:", StringComparison.Ordinal))
                return line[(field.Length + 1)..].Trim();
        }

        return null;
    }

    // Empty if there is no such file, or it is another user's.
    private static string Read(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }

    [LibraryImport("libc", EntryPoint = "sched_setaffinity")]
    private static partial int SetAffinity(int thread, nint bytes, [In] uint[] mask);
}
