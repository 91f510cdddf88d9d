using System.Collections;
using System.Data;
using GpuEstim.Data;

namespace GpuEstim;

/// <summary>Named columns of numbers or text. A table never changes.</summary>
public sealed class Table
{
    private readonly int[]? _origins;
    private readonly string _unit;

    /// <param name="columns">Those kept.</param>
    /// <param name="rows">Their length.</param>
    /// <param name="names">Every column of the source, kept or not, for suggestions.</param>
    /// <param name="origins">The number by which a user finds each row, if not its place counted from 1.</param>
    /// <param name="unit">What those numbers count.</param>
    internal Table(
        IReadOnlyList<Column> columns,
        int rows,
        IReadOnlyList<string>? names = null,
        int[]? origins = null,
        string unit = "row"
    )
    {
        (Columns, RowCount, _origins, _unit) = (columns, rows, origins, unit);
        ColumnNames = [.. columns.Select(column => column.Name)];
        SourceNames = names ?? ColumnNames;
    }

    /// <summary>The number of rows.</summary>
    public int RowCount { get; }

    /// <summary>The names of the columns.</summary>
    public IReadOnlyList<string> ColumnNames { get; }

    internal IReadOnlyList<Column> Columns { get; }

    internal IReadOnlyList<string> SourceNames { get; }

    /// <summary>Remarks on how the source was read, which a result passes on.</summary>
    internal IReadOnlyList<Message> Warnings { get; init; } = [];

    /// <summary>Reads delimited text or a Stata file, either of them perhaps gzipped. The path "-" is standard input.</summary>
    /// <exception cref="InputException">The file cannot be read, or could mean two things.</exception>
    public static Table Read(string path, ReadOptions? options = null) => DataFile.Read(path, options ?? new(), null);

    /// <summary>Copies arrays or lists of numbers, booleans or strings. Null and NaN are missing.</summary>
    public static Table FromColumns(params IEnumerable<(string Name, IEnumerable Values)> columns)
    {
        Column[] built =
        [
            .. columns.Select(column =>
                column.Values is double[] numbers
                    ? new(column.Name, [.. numbers])
                    : CellColumn.Of(column.Name, column.Values)
            ),
        ];
        if (Array.Find(built, column => column.Values.Length != built[0].Values.Length) is { } odd)
            throw new InputException(
                $"Column '{odd.Name}' has {odd.Values.Length} values, but '{built[0].Name}' has {built[0].Values.Length}. Give columns of one length."
            );
        return new(built, built.FirstOrDefault()?.Values.Length ?? 0);
    }

    /// <summary>Copies the remaining rows of a data reader.</summary>
    public static Table FromDataReader(IDataReader reader)
    {
        ArgumentNullException.ThrowIfNull(reader);
        CellColumn[] columns =
        [
            .. Enumerable.Range(0, reader.FieldCount).Select(field => new CellColumn(reader.GetName(field))),
        ];
        int rows = 0;
        for (; reader.Read(); rows++)
        {
            for (int field = 0; field < columns.Length; field++)
                columns[field].Add(reader.GetValue(field));
        }

        return new([.. columns.Select(column => column.Build(row => $"row {row + 1}"))], rows);
    }

    /// <summary>A numeric column, with NaN where a value is missing.</summary>
    public IReadOnlyList<double> Numbers(string column) => Array.AsReadOnly(this[column].Numbers());

    internal Column this[string name] =>
        Find(name)
        ?? throw new InputException(
            Spelling.Match(name, SourceNames) is null
                ? $"There is no column '{Spelling.Shorten(name)}'. {SuggestFor(name)}"
                : $"Column '{name}' was not read. Add it to ReadOptions.Columns."
        );

    internal Column? Find(string name)
    {
        string? match = Spelling.Match(name, ColumnNames);
        Column[] found = [.. Columns.Where(column => column.Name == match)];
        return found switch
        {
            [] => null,
            [{ Unreadable: { } reason }] => throw new InputException(reason),
            [Column only] => only,
            _ => throw new InputException($"{found.Length} columns are named '{match}'. Rename all but one."),
        };
    }

    internal int Origin(int row) => _origins?[row] ?? row + 1;

    /// <summary>Where a user finds a row, such as "line 12".</summary>
    internal string Locate(int row) => $"{_unit} {Origin(row)}";

    internal Table Select(IEnumerable<Column> columns, int[]? rows) =>
        rows is null
            ? new([.. columns], RowCount, SourceNames, _origins, _unit)
            : new(
                [.. columns.Select(column => column.Select(rows))],
                rows.Length,
                SourceNames,
                Array.ConvertAll(rows, Origin),
                _unit
            );

    internal string SuggestFor(string name) =>
        name is ['i', '.', .. string stataFactor] && Spelling.Match(stataFactor, SourceNames) is { } match
            ? $"For its levels, write factor({match})."
            : Spelling.Suggest(name, SourceNames);

    internal Table With(Column replacement) =>
        Select(Columns.Select(column => column.Name == replacement.Name ? replacement : column), null);
}
