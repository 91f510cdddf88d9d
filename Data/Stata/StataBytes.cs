using System.Text;
using GpuEstim.Data.Text;

namespace GpuEstim.Data.Stata;

/// <summary>
/// Reads the pieces of a .dta file in order. No length in the file is trusted with an allocation before its bytes
/// have arrived.
/// </summary>
internal sealed class StataBytes(Stream stream)
{
    private const int Chunk = 1 << 20;
    private const int LongestPiece = 1 << 30;

    public bool BigEndian { get; set; }

    /// <summary>The text before the first zero byte.</summary>
    public static string Text(ReadOnlySpan<byte> padded)
    {
        int end = padded.IndexOf((byte)0);
        return Decoding.Decode(end < 0 ? padded : padded[..end]);
    }

    public byte[] Take(long count)
    {
        if (count is < 0 or > LongestPiece)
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

    public void Skip(long count) => Take(count);

    public void Fill(Span<byte> buffer) => stream.ReadExactly(buffer);

    /// <summary>The next number, or null at the very end of the file.</summary>
    public long? UnsignedUnlessEnded(int bytes)
    {
        int first = stream.ReadByte();
        if (first < 0)
            return null;
        return Unsigned([(byte)first, .. Take(bytes - 1)]);
    }

    public long Unsigned(int bytes) => Unsigned(Take(bytes));

    public long Unsigned(ReadOnlySpan<byte> bytes)
    {
        long value = 0;
        for (int k = 0; k < bytes.Length; k++)
            value = value << 8 | bytes[BigEndian ? k : bytes.Length - 1 - k];
        return value;
    }

    public string Text(int width) => Text(Take(width));

    public string[] Texts(int count, int width)
    {
        byte[] bytes = Take((long)count * width);
        string[] texts = new string[count];
        for (int k = 0; k < count; k++)
            texts[k] = Text(bytes.AsSpan(k * width, width));
        return texts;
    }

    public string Ascii(int count) => Encoding.ASCII.GetString(Take(count));

    public void Expect(string tags)
    {
        if (Ascii(tags.Length) != tags)
            throw new InvalidDataException();
    }

    /// <summary>Reads the next tag of a list: true for an item's, and false for the closing one.</summary>
    public bool HasItem(string itemTag, string closingTag)
    {
        string found = Ascii(itemTag.Length);
        if (found == itemTag)
            return true;
        if (found + Ascii(closingTag.Length - found.Length) != closingTag)
            throw new InvalidDataException();
        return false;
    }
}
