using System.Buffers.Binary;
using System.Text;
using GpuEstim.Data.Text;

namespace GpuEstim.Data.Stata;

/// <summary>Reads the pieces of a .dta file in order. No length in the file is trusted with an allocation before its bytes have arrived.</summary>
internal sealed class StataBytes(Stream stream)
{
    private const int Chunk = 1 << 20;

    public bool BigEndian { get; set; }

    public static string Text(ReadOnlySpan<byte> padded) =>
        Decoding.Decode(padded.IndexOf((byte)0) is >= 0 and int end ? padded[..end] : padded);

    public byte[] Take(long count)
    {
        if (count is < 0 or > 1 << 30)
            throw new InvalidDataException();
        byte[] bytes = [];
        while (bytes.Length < count)
        {
            int have = bytes.Length;
            Array.Resize(ref bytes, (int)Math.Min(count, 2L * have + Chunk));
            stream.ReadExactly(bytes.AsSpan(have));
        }

        return bytes;
    }

    public void Fill(Span<byte> buffer) => stream.ReadExactly(buffer);

    /// <summary>The next bytes, or null at the very end of the file.</summary>
    public byte[]? TakeUnlessEnded(int count) =>
        stream.ReadByte() is >= 0 and int first ? [(byte)first, .. Take(count - 1)] : null;

    public long Unsigned(int bytes) => Unsigned(Take(bytes));

    public long Unsigned(ReadOnlySpan<byte> bytes)
    {
        long value = 0;
        for (int k = 0; k < bytes.Length; k++)
            value = value << 8 | bytes[BigEndian ? k : bytes.Length - 1 - k];
        return value;
    }

    public string[] Texts(int count, int width)
    {
        byte[] bytes = Take((long)count * width);
        return [.. Enumerable.Range(0, count).Select(k => Text(bytes.AsSpan(k * width, width)))];
    }

    public string Ascii(int count) => Encoding.ASCII.GetString(Take(count));

    public void Expect(string tags)
    {
        if (Ascii(tags.Length) != tags)
            throw new InvalidDataException();
    }

    /// <summary>A stored number. The top of each type's range holds Stata's 27 missing codes.</summary>
    public double Number(StataType type, ReadOnlySpan<byte> bytes)
    {
        (double value, double largest) = type switch
        {
            StataType.Byte => ((sbyte)bytes[0], 100),
            StataType.Int => ((short)Unsigned(bytes), 32_740),
            StataType.Long => ((int)Unsigned(bytes), 2_147_483_620),
            StataType.Float => (
                BitConverter.Int32BitsToSingle((int)Unsigned(bytes)),
                BitConverter.Int32BitsToSingle(0x7EFFFFFF)
            ),
            _ => (
                BigEndian
                    ? BinaryPrimitives.ReadDoubleBigEndian(bytes)
                    : BinaryPrimitives.ReadDoubleLittleEndian(bytes),
                BitConverter.Int64BitsToDouble(0x7FDFFFFFFFFFFFFF)
            ),
        };
        return value <= largest ? value : double.NaN;
    }
}

internal enum StataType
{
    Byte,
    Int,
    Long,
    Float,
    Double,
    Text,

    /// <summary>A reference to a string stored after the data.</summary>
    LongText,
}
