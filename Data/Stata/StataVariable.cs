namespace GpuEstim.Data.Stata;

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

/// <param name="Name">As the user types it.</param>
/// <param name="Type">How it is stored.</param>
/// <param name="Width">Its bytes in each row.</param>
/// <param name="DisplayFormat">Such as %9.0g or %td.</param>
/// <param name="LabelSet">The name of its value labels, or empty.</param>
internal sealed record StataVariable(string Name, StataType Type, int Width, string DisplayFormat, string LabelSet)
{
    private const int LongTextCode = 32_768;
    private const int WidestText = 2045;

    // In the oldest files, the code of a text is its width plus this.
    private const int EarlyTextOffset = 127;

    // The numeric types, in the order of StataType.
    private static readonly int[] Widths = [1, 2, 4, 4, 8];
    private static readonly int[] TypeLetters = ['b', 'i', 'l', 'f', 'd'];
    private static readonly int[] UntaggedCodes = [251, 252, 253, 254, 255];
    private static readonly int[] TaggedCodes = [65_530, 65_529, 65_528, 65_527, 65_526];

    public static StataVariable Of(StataFormat format, int typeCode, string name, string display, string labelSet)
    {
        int numeric = Array.IndexOf(NumericCodes(format), typeCode);
        if (numeric >= 0)
            return new(name, (StataType)numeric, Widths[numeric], display, labelSet);
        if (typeCode == LongTextCode)
            return new(name, StataType.LongText, sizeof(long), display, labelSet);

        int width = format.HasTypeLetters ? typeCode - EarlyTextOffset : typeCode;
        if (width is < 1 or > WidestText)
            throw new InvalidDataException();
        return new(name, StataType.Text, width, display, labelSet);
    }

    private static int[] NumericCodes(StataFormat format)
    {
        if (format.IsTagged)
            return TaggedCodes;
        return format.HasTypeLetters ? TypeLetters : UntaggedCodes;
    }
}
