using System.Diagnostics;
using System.Runtime.InteropServices;

namespace GpuEstim.Cli.Worker;

/// <summary>Notices that the client is gone. Its end of the input may stay open in a forked child.</summary>
internal static partial class ParentWatch
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    public static void Start(int client, Action whenGone)
    {
        if (TestOfLife(client) is not { } isAlive)
            return;

        void Watch()
        {
            while (isAlive())
                Thread.Sleep(Pause);
            whenGone();
        }

        new Thread(Watch) { IsBackground = true }.Start();
    }

    // Null if the client cannot be seen from here, as from inside a container.
    private static Func<bool>? TestOfLife(int client)
    {
        // An orphan is adopted at once, even while its dead parent is still listed.
        if (!OperatingSystem.IsWindows() && ParentId() == client)
            return () => ParentId() == client;

        try
        {
            Process process = Process.GetProcessById(client);
            return () => !process.HasExited;
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    [LibraryImport("libc", EntryPoint = "getppid")]
    private static partial int ParentId();
}
