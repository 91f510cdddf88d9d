using System.Runtime.CompilerServices;
using System.Text;

namespace GpuEstim.Data.Text;

/// <summary>
/// Turns the texts of one column into cells. A text like 1,234 means one thing under each decimal mark, so both
/// readings are kept until the column, or failing that the rest of the file, shows which mark is in use.
/// </summary>
internal sealed class TextColumn(string name, ReadOptions options)
{
    private readonly List<(int Row, double WithComma)> _doubtful = [];
    private readonly string[] _missing = [.. options.Missing];
    private (int Row, string Text)? _point,
        _comma,
        _firstDoubtful;

    public CellColumn Cells { get; } = new(name);

    /// <summary>The decimal mark that this column proves, or 0.</summary>
    public char Evidence =>
        (_point, _comma) switch
        {
            (not null, null) => '.',
            (null, not null) => ',',
            _ => '\0',
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<byte> buffer, Field field)
    {
        ReadOnlySpan<byte> text = buffer.Slice(field.Start, field.Length);
        if (
            _missing.Length == 0
            && NumberText.TryPlain(text, out double value, out byte mark)
            && (mark == 0 || (mark == '.' ? _point : _comma) is not null)
        )
            Cells.Numbers.Add(value);
        else
            AddSlowly(buffer, field);
    }

    public void Add(ReadOnlySpan<char> text)
    {
        if (NumberText.IsMissing(text) || IsDeclaredMissing(text))
        {
            Cells.Numbers.Add(double.NaN);
            return;
        }

        int row = Cells.Numbers.Count;
        double withPoint = options.DecimalMark == ',' ? double.NaN : NumberText.Parse(text, '.');
        double withComma = options.DecimalMark == '.' ? double.NaN : NumberText.Parse(text, ',');
        if (double.IsNaN(withPoint) && double.IsNaN(withComma))
        {
            Cells.AddWord(text);
            return;
        }

        Cells.Numbers.Add(double.IsNaN(withPoint) ? withComma : withPoint);
        if (double.IsNaN(withComma))
        {
            _point ??= (row, text.ToString());
        }
        else if (double.IsNaN(withPoint))
        {
            _comma ??= (row, text.ToString());
        }
        else if (withPoint != withComma && _point is null)
        {
            _firstDoubtful ??= (row, text.ToString());
            _doubtful.Add((row, withComma));
        }
    }

    /// <param name="fileMark">The decimal mark that the rest of the file proves, or 0.</param>
    /// <param name="pointIsUsual">With no proof at all, 1.234 may be taken as a decimal.</param>
    /// <param name="locate">Names a row.</param>
    public Column Build(char fileMark, bool pointIsUsual, Func<int, string> locate)
    {
        char mark = Evidence != 0 ? Evidence : fileMark;
        string? fault = null;
        if (_point is var (pointRow, point) && _comma is var (commaRow, comma))
            fault =
                $"Column '{name}' mixes decimal marks: {locate(pointRow)} has '{point}' and {locate(commaRow)} has '{comma}'. Correct the file so that it uses one.";
        else if (mark == 0 && _firstDoubtful is var (row, text) && !(pointIsUsual && text.Contains('.')))
            fault =
                $"In column '{name}', '{text}' on {locate(row)} could have decimals or thousands. Say which mark is the decimal one with --decimal point or --decimal comma.";

        foreach ((int doubtful, double withComma) in mark == ',' ? _doubtful : [])
            Cells.Numbers[doubtful] = withComma;
        Column column = Cells.Build(locate);
        return fault is null || column.Levels is not null ? column : column with { Unreadable = fault };
    }

    private void AddSlowly(ReadOnlySpan<byte> buffer, Field field)
    {
        Span<char> ascii = stackalloc char[128];
        bool simple =
            Ascii.ToUtf16(buffer.Slice(field.Start, field.Length), ascii, out int length)
                == System.Buffers.OperationStatus.Done
            && !field.HasDoubledQuotes;
        Add(simple ? ascii[..length].Trim() : field.Text(buffer));
    }

    private bool IsDeclaredMissing(ReadOnlySpan<char> text)
    {
        foreach (string code in _missing)
        {
            if (
                text.SequenceEqual(code)
                || NumberText.Parse(text, options.DecimalMark ?? '.') == NumberText.Parse(code, '.')
            )
                return true;
        }

        return false;
    }
}
