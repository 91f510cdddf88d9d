using System.Runtime.CompilerServices;
using GpuEstim.Data.Cells;

namespace GpuEstim.Data.Text;

/// <summary>
/// Reads the cells that a <see cref="TextColumn"/> would do no more than append, whatever cells came before them.
/// It changes nothing, so many threads may read one column at once.
/// </summary>
/// <param name="mark">The decimal mark that the column has proved, or a byte that no text holds.</param>
/// <param name="spellings">What the column has seen of how its numbers are written.</param>
/// <param name="missing">The user's codes.</param>
/// <param name="doubtsNumbers">No number counts as plain.</param>
internal sealed class PlainCells(byte mark, NumberSpellings spellings, MissingCodes missing, bool doubtsNumbers)
{
    private const int LongestNumber = 32;

    /// <param name="buffer">The text.</param>
    /// <param name="fields">The first row's field comes first.</param>
    /// <param name="stride">From one row's field to the next.</param>
    /// <param name="numbers">Gets the number of each plain cell, or NaN for a missing one.</param>
    /// <param name="isPlain">Gets whether each cell is plain.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(
        ReadOnlySpan<byte> buffer,
        ReadOnlySpan<Field> fields,
        int stride,
        Span<double> numbers,
        Span<bool> isPlain
    )
    {
        ReadShort(buffer, fields, stride, numbers);
        bool takesQuoted = spellings.AreCodes;
        bool hasCodes = !missing.IsEmpty;
        for (int row = 0; row < numbers.Length; row++)
        {
            Field field = fields[row * stride];
            bool isNumber = !double.IsNaN(numbers[row]);
            if (!isNumber)
            {
                numbers[row] = LongNumber(buffer.Slice(field.Start, field.Length));
                isNumber = !double.IsNaN(numbers[row]);
            }

            bool isKnown = isNumber
                ? !hasCodes || !MayBeCode(numbers[row])
                : IsUsualGap(buffer.Slice(field.Start, field.Length));
            isPlain[row] = isKnown && (takesQuoted || !field.IsQuoted);
        }
    }

    private static bool IsUsualGap(ReadOnlySpan<byte> text) => text is [] or [(byte)'N', (byte)'A'] or [(byte)'.'];

    // Nearly every cell ends here, so the loop has no call. Only large files come, and they would be half read
    // before the runtime got round to optimising it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadShort(ReadOnlySpan<byte> buffer, ReadOnlySpan<Field> fields, int stride, Span<double> numbers)
    {
        for (int row = 0; row < numbers.Length; row++)
        {
            Field field = fields[row * stride];
            bool isShort = ShortNumber.TryRead(buffer, field, mark, out double number, out int decimals);
            bool isPlain = isShort && spellings.IsNothingNew(buffer.Slice(field.Start, field.Length), decimals);
            numbers[row] = isPlain ? number : double.NaN;
        }
    }

    // NaN unless it is plain.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double LongNumber(ReadOnlySpan<byte> text)
    {
        if (text.Length is < ShortNumber.Window or > LongestNumber)
            return double.NaN;
        if (!NumberText.TryPlain(text, out double number, out int markAt) || markAt >= 0 && text[markAt] != mark)
            return double.NaN;

        int decimals = markAt < 0 ? 0 : text.Length - markAt - 1;
        bool isPlain = spellings.IsNothingNew(text, decimals) && !NumberSpellings.IsTooLong(number, text.Length);
        return isPlain ? number : double.NaN;
    }

    private bool MayBeCode(double number) => doubtsNumbers || missing.HasNumber(number);
}
