using System.Runtime.InteropServices;
using System.Text;

namespace GpuEstim.Cli;

/// <summary>
/// Writes to standard output or error and does nothing else. On Unix, .NET's console first sends a terminal an escape
/// sequence, and mpirun poses as one, so that sequence would land in front of the JSON.
/// </summary>
internal sealed partial class StandardStream(int descriptor) : MemoryStream
{
    private const int Interrupted = 4,
        BrokenPipe = 32;

    public static StreamWriter Open(bool error) =>
        new(
            !OperatingSystem.IsWindows() ? new StandardStream(error ? 2 : 1)
                : error ? Console.OpenStandardError()
                : Console.OpenStandardOutput(),
            new UTF8Encoding(false)
        )
        {
            AutoFlush = error,
        };

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint written = Send(descriptor, buffer, buffer.Length);
            int failure = written < 0 ? Marshal.GetLastPInvokeError() : 0;

            // A reader that has stopped, such as head, is no error.
            if (failure == BrokenPipe)
                return;
            if (failure == (OperatingSystem.IsLinux() ? 11 : 35))
                Thread.Sleep(1); // A non-blocking pipe is full.
            else if (failure is not (0 or Interrupted))
                throw new IOException(Marshal.GetPInvokeErrorMessage(failure));
            buffer = buffer[(int)Math.Max(written, 0)..];
        }
    }

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint Send(int descriptor, ReadOnlySpan<byte> bytes, nint count);
}
