namespace GpuEstim.Data.Stata;

/// <summary>A version of the .dta format, and the sizes in bytes that have changed from one to the next.</summary>
/// <param name="Number">From 102 (Stata 1) to 119 (Stata 15 and later).</param>
internal sealed record StataFormat(int Number)
{
    public bool IsKnown => Number is (>= 102 and <= 105) or 108 or (>= 110 and <= 115) or (>= 117 and <= 119);

    /// <summary>Sections lie between tags such as &lt;data&gt;.</summary>
    public bool IsTagged => Number >= 117;

    /// <summary>Types are given by letters, and not by numbers.</summary>
    public bool HasTypeLetters => Number < 111;

    /// <summary>There are the missing codes .a to .z beside the plain one.</summary>
    public bool HasExtendedMissing => Number >= 113;

    /// <summary>A missing double is 2 to the power of 333.</summary>
    public bool HasEarlyMissingDouble => Number <= 105;

    /// <summary>Each value label has eight letters.</summary>
    public bool HasShortValueLabels => Number < 108;

    /// <summary>The header has a time stamp, and is followed by notes.</summary>
    public bool HasNotes => Number >= 105;

    public int NoteLengthBytes => Number >= 110 ? 4 : 2;

    public int VariableCountBytes => Number >= 119 ? 4 : 2;

    public int RowCountBytes =>
        Number switch
        {
            >= 118 => 8,
            >= 103 => 4,
            _ => 2,
        };

    public int NameBytes =>
        Number switch
        {
            >= 118 => 129,
            >= 110 => 33,
            _ => 9,
        };

    public int DisplayFormatBytes =>
        Number switch
        {
            >= 118 => 57,
            >= 114 => 49,
            >= 105 => 12,
            _ => 7,
        };

    /// <summary>Of the text that describes a variable, or the whole of an untagged file.</summary>
    public int DescriptionBytes =>
        Number switch
        {
            >= 118 => 321,
            >= 108 => 81,
            _ => 32,
        };
}
