using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GpuEstim.Data.Text;

/// <summary>
/// What <see cref="NumberText.TryPlain"/> does, for a number that fits in one vector. It takes all the digits at once,
/// with no branch that depends on the sign or the length, since the processor cannot guess those.
/// </summary>
internal static class ShortNumber
{
    /// <summary>The most characters that it reads.</summary>
    public const int Window = 16;

    private const byte Blank = byte.MaxValue;

    /// <summary>False also where the field is too long, or too near the start of the buffer.</summary>
    /// <param name="buffer">Holds the field.</param>
    /// <param name="field">Perhaps a minus, then digits with at most one mark.</param>
    /// <param name="mark">The decimal mark.</param>
    /// <param name="value">The number.</param>
    /// <param name="decimals">How many digits follow the mark.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryRead(ReadOnlySpan<byte> buffer, Field field, byte mark, out double value, out int decimals)
    {
        value = 0;
        decimals = 0;
        int end = field.Start + field.Length;
        if (field.Length is 0 or > Window || end < Window)
            return false;

        // The window ends where the field does. What comes before the digits turns into leading zeros.
        int signs = buffer[field.Start] == '-' ? 1 : 0;
        int length = field.Length - signs;
        Vector128<byte> bytes = Vector128.Create(buffer.Slice(end - Window, Window));
        Vector128<byte> isInField = PlacesAfter(Window - 1 - length);
        Vector128<byte> digits = (bytes - Vector128.Create((byte)'0')) & isInField;

        // The digits before the mark move up by one place, over it. Without a mark, its place is -1.
        uint marks = (Vector128.Equals(bytes, Vector128.Create(mark)) & isInField).ExtractMostSignificantBits();
        int markAt = 31 - BitOperations.LeadingZeroCount(marks);
        Vector128<byte> previousPlaces = Vector128.Create(Blank, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14);
        digits = Vector128.ConditionalSelect(PlacesAfter(markAt), digits, Vector128.Shuffle(digits, previousPlaces));

        int markCount = marks == 0 ? 0 : 1;
        if (length == markCount || Vector128.GreaterThanAny(digits, Vector128.Create((byte)9)))
            return false;

        ulong whole = Join(digits);
        decimals = markCount * (Window - 1 - markAt);
        value = (1 - 2 * signs) * NumberText.Quotient(whole, decimals);
        return whole < NumberText.LargestExactDigits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> PlacesAfter(int place) =>
        Vector128.GreaterThan(Vector128<sbyte>.Indices, Vector128.Create((sbyte)place)).AsByte();

    // Neighbours are joined into numbers of two digits, then of four, eight and sixteen. The earlier is the lower half.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Join(Vector128<byte> digits)
    {
        Vector128<ushort> twos = digits.AsUInt16();
        twos = (twos & Vector128.Create((ushort)byte.MaxValue)) * 10 + (twos >> 8);

        Vector128<uint> fours = twos.AsUInt32();
        fours = (fours & Vector128.Create((uint)ushort.MaxValue)) * 100 + (fours >> 16);

        Vector128<ulong> scaled = (fours * 10_000).AsUInt64() & Vector128.Create((ulong)uint.MaxValue);
        Vector128<ulong> eights = scaled + (fours.AsUInt64() >> 32);
        return eights[0] * 100_000_000 + eights[1];
    }
}
