using System.Runtime.InteropServices;

namespace GpuEstim.Data.Text;

/// <summary>Reads CSV and its relatives a buffer at a time, parsing only the wanted columns and those in parallel.</summary>
internal sealed class DelimitedReader
{
    private const int FirstBufferBytes = 1 << 20,
        LeastParallelRows = 2048;

    private readonly Dialect _dialect;
    private readonly RecordSplitter _splitter;
    private readonly Kept[] _kept;
    private readonly List<Field> _fields = [];
    private readonly List<int> _lines = [];
    private byte[] _lastLabel = [];

    private DelimitedReader(Dialect dialect, ReadOptions options)
    {
        (_dialect, _splitter) = (dialect, new(dialect.Separator));
        _kept =
        [
            .. dialect
                .Names.Select(
                    (name, field) => name.Length > 0 && options.Keeps(name) ? new Kept(field, new(name, options)) : null
                )
                .OfType<Kept>(),
        ];
    }

    /// <param name="source">The file.</param>
    /// <param name="options">What the user settled.</param>
    /// <param name="fileBytes">Its length, or 0 if that is unknown.</param>
    public static Table Read(PeekedStream source, ReadOptions options, long fileBytes)
    {
        PeekedStream text = new(Decoding.Narrow(source), FirstBufferBytes);
        if (!text.IsWhole && text.Head.Count((byte)'\n') + text.Head.Count((byte)'\r') < 4)
            text = new(text, Limits.LineBytes);
        DelimitedReader reader = new(Dialect.Detect(text, options), options);
        reader.ReadRows(text, fileBytes);
        return reader.Build();
    }

    public static InputException LineTooLong(int line) =>
        new(
            $"Line {line} is longer than {Limits.LineBytes >> 20} MB, the limit. Look there for a quote that is never closed, or for missing line ends."
        );

    private void ReadRows(Stream text, long fileBytes)
    {
        byte[] buffer = GC.AllocateUninitializedArray<byte>(FirstBufferBytes);
        int length = 0;
        for (bool isLast = false; !isLast; )
        {
            if (length == buffer.Length)
                Array.Resize(ref buffer, length >= Limits.LineBytes ? throw LineTooLong(_splitter.Line) : 4 * length);
            length += text.ReadAtLeast(buffer.AsSpan(length), buffer.Length - length, throwOnEndOfStream: false);
            isLast = length < buffer.Length;
            bool isFirst = _lines.Count == 0;
            int used = Split(buffer.AsSpan(0, length), isLast);
            if (isFirst && !isLast && used > 0)
                Reserve((int)Math.Min(1.05 * _lines.Count * fileBytes / used, Limits.Rows));
            if (_fields.Count >= LeastParallelRows * _dialect.Names.Length && _kept.Length > 1)
                Parallel.ForEach(_kept, kept => Parse(buffer, kept.Field, kept.Column));
            else
                Array.ForEach(_kept, kept => Parse(buffer, kept.Field, kept.Column));
            if (_fields.Count > 0)
                _lastLabel = buffer
                    .AsSpan(_fields[^_dialect.Names.Length].Start, _fields[^_dialect.Names.Length].Length)
                    .ToArray();
            buffer.AsSpan(used..length).CopyTo(buffer);
            length -= used;
        }
    }

    // Columns that grow by doubling touch twice the memory.
    private void Reserve(int rows)
    {
        _lines.EnsureCapacity(rows);
        Array.ForEach(_kept, kept => kept.Column.Cells.Numbers.EnsureCapacity(rows));
    }

    private int Split(ReadOnlySpan<byte> buffer, bool isLast)
    {
        _fields.Clear();
        int position = 0,
            width = _dialect.Names.Length;
        while (position < buffer.Length)
        {
            int line = _splitter.Line,
                first = _fields.Count;
            if (!_splitter.TryRead(buffer, ref position, isLast, _fields))
                break;
            int count = _fields.Count - first,
                filled = count;
            while (filled > 0 && _fields[first + filled - 1].Length == 0)
                filled--;
            bool isData = line > _dialect.HeaderLine && filled > 0;
            if (isData && (count != width || _splitter.BadQuote || _lines.Count == Limits.Rows))
                Reconcile(line, count, filled);
            if (isData)
                _lines.Add(line);
            CollectionsMarshal.SetCount(_fields, first + (isData ? width : 0));
        }

        return position;
    }

    // Spreadsheets pad rows with empty fields, and headers with empty names. Any other mismatch would shift columns.
    private void Reconcile(int line, int count, int filled)
    {
        int named = Array.FindLastIndex(_dialect.Names, name => name.Length > 0) + 1;
        if (_lines.Count == Limits.Rows)
            throw new InputException($"The file has more than {Limits.Rows:N0} rows, the limit. Take a sample of it.");
        if (_splitter.BadQuote)
            throw new InputException(
                $"Line {line} has a quote that is not closed, or text right after a closing one. Inside a quoted field, write a quote twice."
            );
        if (filled > _dialect.Names.Length || count < named)
        {
            throw new InputException(
                $"Line {line} has {count} field{(count == 1 ? "" : "s")}, but the header on line {_dialect.HeaderLine} has {named}. "
                    + "Correct or remove that line, quote any field that holds the separator, name the separator with --separator, or count the lines above the header with --skip."
            );
        }

        for (; count < _dialect.Names.Length; count++)
            _fields.Add(default);
    }

    private void Parse(byte[] buffer, int field, TextColumn column)
    {
        ReadOnlySpan<Field> fields = CollectionsMarshal.AsSpan(_fields);
        for (int k = field; k < fields.Length; k += _dialect.Names.Length)
            column.Add(buffer, fields[k]);
    }

    private Table Build()
    {
        char[] marks = Dialect.Marks(mark =>
            _dialect.DecimalMarks.AsSpan().Contains(mark) || Array.Exists(_kept, kept => kept.Column.Evidence == mark)
        );
        bool pointIsUsual =
            _dialect.Separator != ';' && marks.Length == 0 || _dialect.Separator == ',' && marks.Length == 2;
        Column[] columns =
        [
            .. _kept.Select(kept =>
                kept.Column.Build(marks.Length == 1 ? marks[0] : '\0', pointIsUsual, row => $"line {_lines[row]}")
            ),
        ];
        return new(columns, _lines.Count, [.. _dialect.Names.Where(name => name.Length > 0)], [.. _lines], "line")
        {
            Warnings =
                _lines.Count == 0 ? [] : TotalRow.Warn(Decoding.Decode(_lastLabel), columns, $"Line {_lines[^1]}"),
        };
    }

    private sealed record Kept(int Field, TextColumn Column);
}
