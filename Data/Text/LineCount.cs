using System.Buffers;
using Microsoft.Win32.SafeHandles;

namespace GpuEstim.Data.Text;

/// <summary>Counts a file's lines before they are read, so that each column is made once, at its length.</summary>
internal static class LineCount
{
    private const int PieceBytes = 1 << 18;

    /// <summary>The lines that end in a line feed or at the end of the file, less the blank ones at the end.</summary>
    /// <remarks>The stream's position is not used, and does not move.</remarks>
    public static long Of(FileStream file, ParallelOptions threads)
    {
        SafeFileHandle handle = file.SafeFileHandle;
        int pieces = (int)((file.Length + PieceBytes - 1) / PieceBytes);
        long feeds = 0;
        void CountPiece(int piece)
        {
            byte[] buffer = ArrayPool<byte>.Shared.Rent(PieceBytes);
            int length = RandomAccess.Read(handle, buffer.AsSpan(0, PieceBytes), (long)piece * PieceBytes);
            ReadOnlySpan<byte> text = buffer.AsSpan(0, length);
            if (piece == pieces - 1)
                text = text.TrimEnd("\r\n"u8);
            Interlocked.Add(ref feeds, text.Count((byte)'\n'));
            ArrayPool<byte>.Shared.Return(buffer);
        }

        Parallel.For(0, pieces, threads, CountPiece);
        return feeds + 1;
    }
}
