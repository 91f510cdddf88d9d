using System.Buffers.Binary;

namespace GpuEstim.Data.Stata;

/// <summary>Decodes stored numbers. The top of each type's range holds Stata's missing codes.</summary>
internal sealed class StataNumbers(StataBytes file, StataFormat format)
{
    private static readonly double FirstMissingFloat = Math.ScaleB(1, 127);
    private static readonly double FirstMissingDouble = Math.ScaleB(1, 1023);
    private static readonly double EarlyMissingDouble = Math.ScaleB(1, 333);

    private readonly int _missingCodes = format.HasExtendedMissing ? 27 : 1;

    /// <summary>The number, or NaN for any missing code.</summary>
    public double Read(StataType type, ReadOnlySpan<byte> bytes) =>
        type switch
        {
            StataType.Byte => Integer((sbyte)bytes[0], sbyte.MaxValue),
            StataType.Int => Integer((short)file.Unsigned(bytes), short.MaxValue),
            StataType.Long => Integer((int)file.Unsigned(bytes), int.MaxValue),
            StataType.Float => ReadFloat(bytes),
            _ => ReadDouble(bytes),
        };

    private double Integer(int value, int largest) => value <= largest - _missingCodes ? value : double.NaN;

    private double ReadFloat(ReadOnlySpan<byte> bytes)
    {
        double value = BitConverter.Int32BitsToSingle((int)file.Unsigned(bytes));
        return value < FirstMissingFloat ? value : double.NaN;
    }

    private double ReadDouble(ReadOnlySpan<byte> bytes)
    {
        double value = file.BigEndian
            ? BinaryPrimitives.ReadDoubleBigEndian(bytes)
            : BinaryPrimitives.ReadDoubleLittleEndian(bytes);
        if (value == EarlyMissingDouble && format.HasEarlyMissingDouble)
            return double.NaN;
        return value < FirstMissingDouble ? value : double.NaN;
    }
}
