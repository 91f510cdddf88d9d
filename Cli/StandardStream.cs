using System.Runtime.InteropServices;
using System.Text;

namespace GpuEstim.Cli;

/// <summary>
/// Writes to standard output or error and does nothing else. On Unix, .NET's console first sends a terminal an escape
/// sequence, and mpirun poses as one, so that sequence would land in front of the JSON.
/// </summary>
internal sealed partial class StandardStream(int descriptor) : MemoryStream
{
    private const int OutputDescriptor = 1;
    private const int ErrorDescriptor = 2;

    // Values of errno.
    private const int Interrupted = 4;
    private const int BrokenPipe = 32;
    private static readonly int PipeIsFull = OperatingSystem.IsLinux() ? 11 : 35;

    public static StreamWriter Open(bool error)
    {
        StreamWriter writer = OperatingSystem.IsWindows() ? OpenOnWindows(error) : OpenOnUnix(error);
        writer.AutoFlush = error;
        return writer;
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint written = Send(descriptor, buffer, buffer.Length);
            if (written >= 0)
            {
                buffer = buffer[(int)written..];
                continue;
            }

            // A reader that has stopped, such as head, is no error.
            int failure = Marshal.GetLastPInvokeError();
            if (failure == BrokenPipe)
                return;
            if (failure == PipeIsFull)
                Thread.Sleep(1);
            else if (failure != Interrupted)
                throw new IOException(Marshal.GetPInvokeErrorMessage(failure));
        }
    }

    private static StreamWriter OpenOnUnix(bool error)
    {
        StandardStream stream = new(error ? ErrorDescriptor : OutputDescriptor);
        return new(stream, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false));
    }

    // A console reads bytes in its code page, which is seldom UTF-8. Told to use UTF-16, .NET hands it characters
    // instead, and leaves the code page as the user had it. Files and pipes get UTF-8, as on Unix.
    private static StreamWriter OpenOnWindows(bool error)
    {
        Encoding encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        bool isRedirected = error ? Console.IsErrorRedirected : Console.IsOutputRedirected;
        if (!isRedirected)
        {
            encoding = new UnicodeEncoding(bigEndian: false, byteOrderMark: false);
            Console.OutputEncoding = encoding;
        }

        return new(error ? Console.OpenStandardError() : Console.OpenStandardOutput(), encoding);
    }

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint Send(int descriptor, ReadOnlySpan<byte> bytes, nint count);
}
