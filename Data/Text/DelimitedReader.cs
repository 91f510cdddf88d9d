using System.Runtime.InteropServices;
using GpuEstim.Data.Streams;

namespace GpuEstim.Data.Text;

/// <summary>Reads CSV and its relatives a buffer at a time. Only the wanted columns are parsed.</summary>
/// <remarks>
/// After the first buffer, regular lines go to <see cref="RowBlocks"/>, on every core. From the first line that is not
/// regular, the rest of that buffer is split here, where every fault in a row is found and worded.
/// </remarks>
internal sealed class DelimitedReader
{
    private const int FirstBufferBytes = 1 << 20;
    private const int BufferGrowth = 4;
    private const int LeastSampledLineEnds = 4;
    private const int LeastParallelRows = 2048;

    private readonly Dialect _dialect;
    private readonly int _width;
    private readonly RecordSplitter _splitter;
    private readonly StrayQuotes _strayQuotes;
    private readonly KeptColumn[] _kept;
    private readonly ReadOptions _options;

    // The fields of the buffer at hand, row after row.
    private readonly List<Field> _fields = [];

    // The line on which each row so far began.
    private readonly List<int> _lines = [];
    private byte[] _lastLabel = [];
    private int _expectedRows;

    private DelimitedReader(Dialect dialect, ReadOptions options)
    {
        _dialect = dialect;
        _options = options;
        _width = dialect.Names.Length;
        _splitter = new(dialect.Separator);
        _strayQuotes = new(dialect.Separator, _width);
        _kept = KeptColumn.Among(dialect.Names, options);
    }

    /// <param name="source">The file.</param>
    /// <param name="options">What the user settled.</param>
    /// <param name="file">The stream behind it, which may know its length.</param>
    public static Table Read(PeekedStream source, ReadOptions options, Stream file)
    {
        PeekedStream text = new(Decoding.Narrow(source), FirstBufferBytes);
        Decoding.RefuseNul(text.Head, firstLine: 1);
        Signatures.RefuseOtherText(text.Head);
        if (!text.IsWhole && text.Head.Count((byte)'\n') + text.Head.Count((byte)'\r') < LeastSampledLineEnds)
            text = new(text, Limits.LineBytes);

        DelimitedReader reader = new(Dialect.Detect(text, options), options);
        try
        {
            reader.ReadRows(text, file);
            return reader.Build();
        }
        catch (Exception failure) when (MemoryShortage.Caused(failure) && file.CanSeek)
        {
            throw MemoryShortage.Of(Math.Max(reader._expectedRows, reader._lines.Count), reader._kept.Length, failure);
        }
    }

    public static InputException LineTooLong(int line) =>
        new(
            "limit_exceeded",
            $"Line {line} is longer than {Limits.LineBytes >> 20} MB, the limit. "
                + $"Look there for a quote that is never closed, or for missing line ends."
        );

    private void ReadRows(Stream text, Stream file)
    {
        byte[] buffer = GC.AllocateUninitializedArray<byte>(FirstBufferBytes);
        RowBlocks? blocks = null;
        int length = 0;
        bool isLast = false;
        while (!isLast)
        {
            // A buffer that is still full holds less than one record.
            if (length >= Limits.LineBytes)
                throw LineTooLong(_splitter.Line);
            if (length == buffer.Length || blocks is not null && buffer.Length < blocks.WantedBytes)
                Array.Resize(ref buffer, BufferGrowth * buffer.Length);

            length += text.ReadAtLeast(buffer.AsSpan(length), buffer.Length - length, throwOnEndOfStream: false);
            isLast = length < buffer.Length;
            Decoding.RefuseNul(buffer.AsSpan(0, length), _splitter.Line);

            int used = blocks is null ? 0 : ReadRegularRows(blocks, buffer, length);
            used = Split(buffer.AsSpan(0, length), used, isLast);
            if (blocks is null && !isLast && _lines.Count > 0)
            {
                Reserve(file, used);
                blocks = new(_dialect.Separator, _width, _kept, _options.Parallelism());
            }

            ParseFields(buffer);
            buffer.AsSpan(used..length).CopyTo(buffer);
            length -= used;
        }
    }

    private void Reserve(Stream file, int bytesRead)
    {
        const double Margin = 1.05;
        if (!file.CanSeek)
            return;

        _expectedRows = (int)Math.Min((double)_lines.Count * file.Length / bytesRead, Limits.Rows);
        int room = CountRows(file) ?? (int)(Margin * _expectedRows);
        _lines.EnsureCapacity(room);
        foreach (KeptColumn kept in _kept)
            kept.Column.Cells.Reserve(room);
    }

    // The rows, if each line to come is one. Null where counting would cost more than the copy that it spares, or
    // where the lines plainly are not the rows.
    private int? CountRows(Stream file)
    {
        const int MostFileBytesPerCell = 32;
        if (file is not FileStream onDisk || file.Length > (double)MostFileBytesPerCell * _expectedRows * _kept.Length)
            return null;

        long linesToCome = LineCount.Of(onDisk, _options.Parallelism()) - (_splitter.Line - 1);
        long rows = _lines.Count + linesToCome;
        bool isLikely = rows >= _expectedRows / 2 && rows <= Math.Min(2L * _expectedRows, Limits.Rows);
        return isLikely ? (int)rows : null;
    }

    // Gives the number of bytes that those rows take.
    private int ReadRegularRows(RowBlocks blocks, byte[] buffer, int length)
    {
        int rows = blocks.Read(buffer, length);
        if (rows == 0)
            return 0;

        int first = _lines.Count;
        CollectionsMarshal.SetCount(_lines, first + rows);
        Span<int> lines = CollectionsMarshal.AsSpan(_lines)[first..];
        for (int row = 0; row < rows; row++)
            lines[row] = _splitter.Line + row;
        _splitter.Line += rows;
        KeepLabel(buffer, blocks.Last.LastLabel);
        return blocks.Last.End;
    }

    // Finds the fields of every whole record from a position on, and gives the position after the last.
    private int Split(ReadOnlySpan<byte> buffer, int position, bool isLast)
    {
        _fields.Clear();
        while (position < buffer.Length)
        {
            int start = position;
            int line = _splitter.Line;
            int first = _fields.Count;
            if (!_splitter.TryRead(buffer, ref position, isLast, _fields))
                break;

            int count = _fields.Count - first;
            int filled = Field.FilledAmong(CollectionsMarshal.AsSpan(_fields)[first..]);
            if (line <= _dialect.HeaderLine || filled == 0)
            {
                CollectionsMarshal.SetCount(_fields, first);
                continue;
            }

            if (count != _width || _splitter.BadQuote)
                FitToHeader(line, count, filled);
            if (_splitter.Line > line + 1)
                _strayQuotes.Inspect(buffer[start..position], line, _splitter.Line - 1);
            _lines.Add(line);
        }

        Limits.CheckRows(_lines.Count);
        return position;
    }

    // Spreadsheets pad rows with empty fields, and headers with empty names. Any other mismatch would shift columns.
    private void FitToHeader(int line, int count, int filled)
    {
        if (_splitter.BadQuote)
        {
            throw new InputException(
                "malformed_file",
                $"Line {line} has a quote that is not closed, or text right after a closing one. "
                    + $"Inside a quoted field, write a quote twice."
            );
        }

        int named = Array.FindLastIndex(_dialect.Names, name => name.Length > 0) + 1;
        if (filled > _width || count < named)
        {
            throw new InputException(
                "malformed_file",
                $"Line {line} has {Wording.Count(count, "field")}, but the header on line {_dialect.HeaderLine} has "
                    + $"{named}. Correct or remove that line, quote any field that holds the separator, name the "
                    + $"separator with [[Separator]], or count the lines above the header with [[SkipLines]]."
            );
        }

        if (count > _width)
            _fields.RemoveRange(_fields.Count - (count - _width), count - _width);
        for (; count < _width; count++)
            _fields.Add(default);
    }

    private void ParseFields(byte[] buffer)
    {
        if (_fields.Count == 0)
            return;

        ForEachColumn(_fields.Count / _width, k => Parse(buffer, _kept[k]));
        KeepLabel(buffer, _fields[^_width]);
    }

    private void ForEachColumn(int rows, Action<int> work)
    {
        if (rows >= LeastParallelRows && _kept.Length > 1)
        {
            Parallel.For(0, _kept.Length, _options.Parallelism(), work);
            return;
        }

        for (int k = 0; k < _kept.Length; k++)
            work(k);
    }

    private void KeepLabel(byte[] buffer, Field label) =>
        _lastLabel = buffer.AsSpan(label.Start, label.Length).ToArray();

    private void Parse(byte[] buffer, KeptColumn kept)
    {
        ReadOnlySpan<Field> fields = CollectionsMarshal.AsSpan(_fields);
        TextColumn column = kept.Column;
        for (int k = kept.Field; k < fields.Length; k += _width)
            column.Add(buffer, fields[k]);
    }

    private Table Build()
    {
        bool hasPoint = KeptColumn.Prove('.', _kept, _dialect.Data);
        bool hasComma = KeptColumn.Prove(',', _kept, _dialect.Data);
        char fileMark = NumberText.OnlyMark(hasPoint, hasComma);

        // Semicolons separate fields where the comma is the decimal mark, and commas where it is not.
        bool pointIsUsual = hasPoint && hasComma ? _dialect.Separator == ',' : _dialect.Separator != ';';
        Column[] columns = new Column[_kept.Length];
        ForEachColumn(_lines.Count, k => columns[k] = _kept[k].Column.Build(fileMark, pointIsUsual, Locate));
        string[] names = Array.FindAll(_dialect.Names, name => name.Length > 0);
        return new(columns, _lines.Count, names, _lines.ToArray(), "line") { Warnings = Warnings(columns) };
    }

    private string Locate(int row) => $"line {_lines[row]}";

    private List<Message> Warnings(Column[] columns)
    {
        List<Message> warnings = [];
        if (_strayQuotes.Warning() is { } strayQuote)
            warnings.Add(strayQuote);
        if (
            _lines.Count > 0
            && TotalRow.Warning(Decoding.Decode(_lastLabel), columns, $"Line {_lines[^1]}") is { } total
        )
            warnings.Add(total);
        return warnings;
    }
}
