using System.Runtime.InteropServices;

namespace GpuEstim.Data.Text;

/// <summary>
/// Some whole lines of a buffer, which one thread splits and parses while others do the same further on. It changes
/// no column. The cells that might, such as a word or a first decimal mark, wait for their turn in
/// <see cref="AddTo"/>, so a column ends up as if it had been read from top to bottom.
/// </summary>
/// <param name="separator">Between fields.</param>
/// <param name="width">The number of fields in a row.</param>
/// <param name="kept">The wanted columns.</param>
internal sealed class RowBlock(byte separator, int width, KeptColumn[] kept)
{
    private readonly RecordSplitter _splitter = new(separator);
    private readonly List<Field> _fields = [];

    // One entry for each wanted cell, column after column. Only a plain cell has its number here.
    private double[] _numbers = [];
    private bool[] _isPlain = [];

    /// <summary>Where the first line begins in the buffer.</summary>
    public int Start { get; set; }

    /// <summary>The place after the last line feed.</summary>
    public int End { get; set; }

    /// <summary>Whether each line is one row with the header's fields. If not, nothing was parsed.</summary>
    public bool IsRegular { get; private set; }

    public int Rows => _fields.Count / width;

    /// <summary>The first field of the last row.</summary>
    public Field LastLabel => _fields[^width];

    public void Read(byte[] buffer)
    {
        IsRegular = TrySplit(buffer.AsSpan(0, End));
        if (!IsRegular)
            return;

        int cells = Rows * kept.Length;
        if (_numbers.Length < cells)
        {
            // The next buffer's block will be about as long.
            int room = cells + cells / 8;
            _numbers = new double[room];
            _isPlain = new bool[room];
        }

        for (int column = 0; column < kept.Length; column++)
            Parse(buffer, column);
    }

    /// <summary>Appends its cells to one of the wanted columns.</summary>
    public void AddTo(int column, byte[] buffer)
    {
        TextColumn target = kept[column].Column;
        int rows = Rows;
        ReadOnlySpan<double> numbers = _numbers.AsSpan(column * rows, rows);
        ReadOnlySpan<bool> isPlain = _isPlain.AsSpan(column * rows, rows);
        int row = 0;
        while (row < rows)
        {
            if (!isPlain[row])
            {
                target.Add(buffer, _fields[row * width + kept[column].Field]);
                row++;
                continue;
            }

            int run = isPlain[row..].IndexOf(false);
            if (run < 0)
                run = rows - row;
            target.Cells.Numbers.AddRange(numbers.Slice(row, run));
            row += run;
        }
    }

    private bool TrySplit(ReadOnlySpan<byte> lines)
    {
        _fields.Clear();
        int position = Start;
        while (position < lines.Length)
        {
            int first = _fields.Count;
            int line = _splitter.Line;
            _splitter.TryRead(lines, ref position, isLast: true, _fields);
            bool isOneRow = _fields.Count - first == width && _splitter.Line == line + 1 && !_splitter.BadQuote;
            if (!isOneRow || Field.FilledAmong(CollectionsMarshal.AsSpan(_fields)[first..]) == 0)
                return false;
        }

        return true;
    }

    private void Parse(ReadOnlySpan<byte> buffer, int column)
    {
        PlainCells plain = kept[column].Column.PlainCells();
        ReadOnlySpan<Field> fields = CollectionsMarshal.AsSpan(_fields)[kept[column].Field..];
        Span<double> numbers = _numbers.AsSpan(column * Rows, Rows);
        Span<bool> isPlain = _isPlain.AsSpan(column * Rows, Rows);
        plain.Read(buffer, fields, width, numbers, isPlain);
    }
}
