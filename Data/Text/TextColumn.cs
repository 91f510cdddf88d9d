using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using GpuEstim.Data.Cells;

namespace GpuEstim.Data.Text;

/// <summary>
/// Turns the texts of one column into cells. A text like 1,234 means one thing under each decimal mark, so both
/// readings are kept until the column, or failing that the rest of the file, shows which mark is in use.
/// </summary>
internal sealed class TextColumn(string name, ReadOptions options)
{
    private const int LongestQuickText = 128;

    // The rows that have two readings, and what each means if the comma is the decimal mark.
    private readonly List<int> _doubtfulRows = [];
    private readonly List<double> _commaReadings = [];
    private readonly bool _hasMissingCodes = options.Missing.Count > 0;

    // The first cell that proves each mark, and the first that has two readings.
    private Example? _point;
    private Example? _comma;
    private Example? _doubtful;

    // The mark that was proven last, or a byte that no text holds.
    private byte _provenMark = (byte)NumberText.NoMark;

    public CellColumn Cells { get; } = new(name, options);

    /// <summary>The decimal mark that this column proves, if any.</summary>
    public char Evidence => NumberText.OnlyMark(_point is not null, _comma is not null);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<byte> buffer, Field field)
    {
        ReadOnlySpan<byte> text = buffer.Slice(field.Start, field.Length);
        if (field.IsQuoted)
            Cells.Spellings.AreCodes = true;

        // Once this column has proved a mark to be its decimal one, that mark cannot be separating thousands.
        if (
            !_hasMissingCodes
            && NumberText.TryPlain(text, out double value, out int markAt)
            && (markAt < 0 || IsProven(text[markAt]))
            && !NumberSpellings.IsTooLong(value, text.Length)
        )
        {
            Cells.Spellings.AddPlain(Cells.Numbers.Count, text, markAt < 0 ? 0 : text.Length - markAt - 1);
            Cells.Numbers.Add(value);
        }
        else
        {
            AddSlowly(buffer, field);
        }
    }

    /// <summary>Which cells need no more than appending, given those that were added so far.</summary>
    public PlainCells PlainCells()
    {
        // The codes are written with a point, so under any other mark each number is looked at in full.
        bool doubtsNumbers = _hasMissingCodes && (options.DecimalMark is not null || _provenMark == ',');
        return new(_provenMark, Cells.Spellings, Cells.Missing, doubtsNumbers);
    }

    public void Add(ReadOnlySpan<char> text)
    {
        if (NumberText.IsMissing(text) || Cells.IsDeclaredMissing(text))
        {
            Cells.AddMissing();
            return;
        }

        double withPoint = options.DecimalMark == ',' ? double.NaN : NumberText.Parse(text, '.');
        double withComma = options.DecimalMark == '.' ? double.NaN : NumberText.Parse(text, ',');
        if (double.IsNaN(withPoint) && double.IsNaN(withComma))
        {
            Cells.AddWord(text);
            return;
        }

        WeighEvidence(text, withPoint, withComma);
        if (double.IsNaN(withPoint))
            AddNumber(text, withComma, ',');
        else
            AddNumber(text, withPoint, '.');
    }

    /// <param name="fileMark">The decimal mark that the rest of the file proves, if any.</param>
    /// <param name="pointIsUsual">With no proof at all, 1.234 may be taken as a decimal.</param>
    /// <param name="locate">Says where a user finds a row.</param>
    public Column Build(char fileMark, bool pointIsUsual, Func<int, string> locate)
    {
        char mark = Evidence == NumberText.NoMark ? fileMark : Evidence;
        if (mark == ',')
            TakeCommaReadings();

        Column column = Cells.Build(locate);
        if (column.Levels is not null)
            return column;
        if (_point is not null && _comma is not null)
            return column with { Unreadable = MixedMarks(_point, _comma, locate) };
        if (mark != NumberText.NoMark || _doubtful is null)
            return column;

        string place = locate(_doubtful.Row);
        if (!pointIsUsual || !_doubtful.Text.Contains('.'))
            return column with { Unreadable = OpenMark(_doubtful.Text, place) };
        return column.WithNote(
            $"In column '{name}', '{_doubtful.Text}' on {place} was read as a decimal. "
                + $"If its point separates thousands, use [[DecimalMark = ',']]."
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsProven(byte mark) => (mark == '.' ? _point : _comma) is not null;

    private void AddSlowly(ReadOnlySpan<byte> buffer, Field field)
    {
        Span<char> ascii = stackalloc char[LongestQuickText];
        OperationStatus status = Ascii.ToUtf16(buffer.Slice(field.Start, field.Length), ascii, out int length);
        if (status == OperationStatus.Done && !field.HasDoubledQuotes)
            Add(ascii[..length].Trim());
        else
            Add(field.Text(buffer));
    }

    private void WeighEvidence(ReadOnlySpan<char> text, double withPoint, double withComma)
    {
        int row = Cells.Numbers.Count;
        if (double.IsNaN(withComma))
        {
            _point ??= new(row, text.ToString());
            _provenMark = (byte)'.';
        }
        else if (double.IsNaN(withPoint))
        {
            _comma ??= new(row, text.ToString());
            _provenMark = (byte)',';
        }
        else if (withPoint != withComma && _point is null)
        {
            _doubtful ??= new(row, text.ToString());
            _doubtfulRows.Add(row);
            _commaReadings.Add(withComma);
        }
    }

    private void AddNumber(ReadOnlySpan<char> text, double value, char mark)
    {
        int row = Cells.Numbers.Count;
        Cells.Numbers.Add(value);

        // Programs write 1e+05 or 1.2E5. A text like 12E3 is more likely a code.
        int exponentAt = text.IndexOfAny('e', 'E');
        if (exponentAt >= 0 && !text.ContainsAny('.', ',') && char.IsAsciiDigit(text[exponentAt + 1]))
            Cells.Spellings.AddInFull(row, text);
        else if (exponentAt < 0 && double.IsFinite(value))
            KeepDigits(row, text, value, mark);
    }

    private void KeepDigits(int row, ReadOnlySpan<char> text, double value, char mark)
    {
        Span<char> plain = stackalloc char[text.Length];
        plain = plain[..NumberText.Simplify(text, mark, plain)];
        if (NumberSpellings.IsTooLong(value, plain.Length))
        {
            Cells.Spellings.AddInFull(row, plain);
            return;
        }

        Span<byte> bytes = stackalloc byte[plain.Length];
        Ascii.FromUtf16(plain, bytes, out _);
        int point = plain.IndexOf('.');
        Cells.Spellings.AddPlain(row, bytes, point < 0 ? 0 : plain.Length - point - 1);
    }

    private void TakeCommaReadings()
    {
        for (int k = 0; k < _doubtfulRows.Count; k++)
        {
            Cells.Numbers[_doubtfulRows[k]] = _commaReadings[k];
            Cells.Spellings.ForgetPadding(_doubtfulRows[k]);
        }
    }

    private Message MixedMarks(Example point, Example comma, Func<int, string> locate) =>
        new(
            "malformed_file",
            $"Column '{name}' mixes decimal marks: {locate(point.Row)} has '{point.Text}' and "
                + $"{locate(comma.Row)} has '{comma.Text}'. Correct the file so that it uses one."
        );

    private Message OpenMark(string text, string place) =>
        new(
            "ambiguous_file",
            $"In column '{name}', '{text}' on {place} could have decimals or thousands. "
                + $"Say which mark is the decimal one with [[DecimalMark = '.']] or [[DecimalMark = ',']]."
        );

    private sealed record Example(int Row, string Text);
}
