using System.Runtime.InteropServices;

namespace GpuEstim.Cli.Worker;

/// <summary>The standard streams, made fit to carry frames.</summary>
internal static partial class Pipes
{
    private const int InputDescriptor = 0;
    private const int OutputDescriptor = 1;
    private const int ErrorDescriptor = 2;

    // Linux's F_SETPIPE_SZ, and the most that it grants without privileges.
    private const int SetPipeSize = 1031;
    private const int PipeBytes = 1 << 20;

    public static Stream OpenInput()
    {
        Widen(InputDescriptor);
        return Console.OpenStandardInput();
    }

    public static Stream OpenOutput()
    {
        if (OperatingSystem.IsWindows())
            return Console.OpenStandardOutput();

        // A driver that prints would break a frame, so frames get a descriptor of their own.
        Widen(OutputDescriptor);
        int own = Duplicate(OutputDescriptor);
        _ = Redirect(ErrorDescriptor, OutputDescriptor);
        return new StandardStream(own);
    }

    // The two processes then take turns less often. A refusal does no harm.
    private static void Widen(int descriptor)
    {
        if (OperatingSystem.IsLinux())
            _ = Control(descriptor, SetPipeSize, PipeBytes);
    }

    [LibraryImport("libc", EntryPoint = "dup")]
    private static partial int Duplicate(int descriptor);

    [LibraryImport("libc", EntryPoint = "dup2")]
    private static partial int Redirect(int target, int descriptor);

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command, int value);
}
