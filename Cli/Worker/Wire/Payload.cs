using System.Runtime.InteropServices;

namespace GpuEstim.Cli.Worker.Wire;

/// <summary>One raw buffer of a frame. It lives in an array of doubles, so that a column needs no copy.</summary>
/// <param name="Doubles">The bytes, padded to a whole number of doubles.</param>
/// <param name="Length">In bytes.</param>
internal sealed record Payload(double[] Doubles, long Length)
{
    // A span of bytes holds less than 2 GB, so a long buffer crosses in pieces.
    private const int DoublesPerPiece = 1 << 24;

    public static Payload Of(double[] values) => new(values, (long)values.Length * sizeof(double));

    public static Payload Read(Stream stream, long length)
    {
        long doubles = (length + sizeof(double) - 1) / sizeof(double);
        Payload payload = new(GC.AllocateUninitializedArray<double>(checked((int)doubles)), length);
        for (long first = 0; first < doubles; first += DoublesPerPiece)
            stream.ReadExactly(payload.Piece((int)first));
        return payload;
    }

    public void Write(Stream stream)
    {
        for (long first = 0; first < Doubles.Length; first += DoublesPerPiece)
            stream.Write(Piece((int)first));
    }

    private Span<byte> Piece(int first)
    {
        int doubles = Math.Min(DoublesPerPiece, Doubles.Length - first);
        Span<byte> padded = MemoryMarshal.AsBytes(Doubles.AsSpan(first, doubles));
        long remaining = Length - (long)first * sizeof(double);
        return padded[..(int)Math.Min(padded.Length, remaining)];
    }
}
