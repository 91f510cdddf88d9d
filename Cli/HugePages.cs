using System.Runtime.InteropServices;

namespace GpuEstim.Cli;

/// <summary>
/// Asks Linux for pages of 2 MB under the heap. A column of a million rows then costs four page faults, not two
/// thousand. Small objects get their memory in smaller steps than that, so a small job holds no more than before.
/// </summary>
internal static partial class HugePages
{
    // MADV_HUGEPAGE.
    private const int UseHugePages = 14;

    /// <summary>It is only advice. Where the system does not take it, nothing changes.</summary>
    public static unsafe void Request()
    {
        if (!OperatingSystem.IsLinux())
            return;

        // The collector reserves one range, longer than the memory that it may use, and fills it from the start.
        fixed (byte* early = GC.AllocateArray<byte>(1, pinned: true))
        {
            nuint start = (nuint)early - (nuint)early % (nuint)Environment.SystemPageSize;
            _ = Advise(start, (nuint)GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, UseHugePages);
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nuint start, nuint length, int advice);
}
