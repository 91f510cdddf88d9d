namespace GpuEstim.Data.Formats.Columnar;

/// <summary>Gathers one table from Parquet or Arrow files, one below the other. Columns are matched by name.</summary>
internal sealed class ColumnarTable(ReadOptions options)
{
    private readonly OrderedDictionary<string, TypedColumn?> _columns = [];

    // The rows of the files that are done, and those known so far of the file at hand.
    private int _rowsBefore;
    private int _rows;

    /// <param name="kind">Parquet or Arrow.</param>
    /// <param name="stream">The file.</param>
    /// <param name="shown">How a message names it.</param>
    /// <param name="constants">Columns with one value for the whole file, unless the file has them itself.</param>
    public void Append(FileKind kind, Stream stream, string shown, List<Partition> constants)
    {
        try
        {
            if (kind == FileKind.Parquet)
                ParquetFile.Read(stream, this);
            else
                ArrowFile.Read(stream, this);
            EndFile(constants);
        }
        catch (OutOfMemoryException failure) when (_rows > 0)
        {
            throw MemoryShortage.Of(_rows, KeptColumns().Count, failure);
        }
        catch (Exception failure) when (LibraryFailure.IsUnexplained(failure))
        {
            throw LibraryFailure.Explain(failure, shown, kind.ToString());
        }
    }

    /// <summary>For each name in a file, the column to fill, or null to skip it.</summary>
    public TypedColumn?[] Open(IReadOnlyList<string> names)
    {
        Limits.CheckColumns(names.Count);
        TypedColumn?[] columns = new TypedColumn?[names.Count];
        HashSet<string> seen = [];
        for (int field = 0; field < names.Count; field++)
        {
            string name = names[field];
            TypedColumn? column = Find(name);
            if (seen.Add(name))
                columns[field] = column;
            else
                column?.Refuse(new("ambiguous_file", $"Several columns are named '{name}'. Rename all but one."));
        }

        return columns;
    }

    /// <summary>Announces rows that the file at hand is about to add.</summary>
    public void Expect(long rows)
    {
        Limits.CheckRows(_rows + rows);
        _rows += (int)rows;
        foreach (TypedColumn column in KeptColumns())
            column.Cells.Numbers.EnsureCapacity(_rows);
    }

    public Table Build()
    {
        try
        {
            return new(KeptColumns().ConvertAll(column => column.Build()), _rows, [.. _columns.Keys]);
        }
        catch (OutOfMemoryException failure)
        {
            throw MemoryShortage.Of(_rows, KeptColumns().Count, failure);
        }
    }

    private List<TypedColumn> KeptColumns() => [.. _columns.Values.OfType<TypedColumn>()];

    private TypedColumn? Find(string name)
    {
        if (!_columns.TryGetValue(name, out TypedColumn? column))
        {
            column = options.Keeps(name) ? new(name, options) : null;
            column?.PadTo(_rowsBefore);
            _columns[name] = column;
        }

        return column;
    }

    private void EndFile(List<Partition> constants)
    {
        foreach (Partition partition in constants)
        {
            if (Find(partition.Name) is { } column && partition.Value is not null)
                column.FillTo(_rows, partition.Value);
        }

        foreach (TypedColumn column in KeptColumns())
        {
            // A column is absent from a file, or else has all its rows.
            if (column.Count != _rowsBefore && column.Count != _rows)
                throw new InvalidDataException("Its columns differ in length.");
            column.PadTo(_rows);
        }

        _rowsBefore = _rows;
    }
}
