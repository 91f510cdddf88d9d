using System.Collections;
using System.Data;
using GpuEstim.Data;
using GpuEstim.Data.Cells;

namespace GpuEstim;

/// <summary>Named columns of numbers or text. A table never changes.</summary>
public sealed class Table
{
    private readonly string _unit;
    private int[]? _origins;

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
        Columns = columns;
        RowCount = rows;
        ColumnNames = [.. columns.Select(column => column.Name)];
        SourceNames = names ?? ColumnNames;
        _origins = origins;
        _unit = unit;
    }

    /// <summary>The number of rows.</summary>
    public int RowCount { get; private set; }

    /// <summary>The names of the columns.</summary>
    public IReadOnlyList<string> ColumnNames { get; private set; }

    internal IReadOnlyList<Column> Columns { get; private set; }

    internal IReadOnlyList<string> SourceNames { get; }

    /// <summary>Doubts about which rows the source holds, which a result passes on.</summary>
    internal IReadOnlyList<Message> Warnings { get; init; } = [];

    /// <summary>Whether it was read for one fit, and nobody else will look at it. No user's table is.</summary>
    internal bool IsForOneFit { get; set; }

    internal Column this[string name]
    {
        get
        {
            if (Find(name) is { } column)
                return column;
            if (Spelling.Match(name, SourceNames) is not null)
            {
                throw new InputException(
                    "unknown_column",
                    $"Column '{name}' was not read. Add it to ReadOptions.Columns."
                );
            }

            throw new InputException(
                "unknown_column",
                $"There is no column '{Spelling.Shorten(name)}'. {SuggestFor(name)}"
            );
        }
    }

    /// <summary>Reads delimited text or a Stata file, perhaps gzipped. The path "-" is standard input.</summary>
    /// <exception cref="InputException">The file cannot be read, or could mean two things.</exception>
    public static Table Read(string path, ReadOptions? options = null) => DataFile.Read(path, options ?? new(), null);

    /// <summary>Copies arrays or lists of numbers, booleans, strings or dates. Null and NaN are missing.</summary>
    public static Table FromColumns(params IEnumerable<(string Name, IEnumerable Values)> columns)
    {
        List<Column> built = [];
        foreach ((string name, IEnumerable values) in columns)
            built.Add(values is double[] numbers ? new(name, [.. numbers]) : CellColumn.Of(name, values));

        int rows = built.Count == 0 ? 0 : built[0].Values.Length;
        if (built.Find(column => column.Values.Length != rows) is { } odd)
        {
            throw new InputException(
                "invalid_data",
                $"Column '{odd.Name}' has {odd.Values.Length} values, but '{built[0].Name}' has {rows}. "
                    + $"Give columns of one length."
            );
        }

        return new(built, rows);
    }

    /// <summary>Copies the remaining rows of a data reader.</summary>
    public static Table FromDataReader(IDataReader reader)
    {
        ArgumentNullException.ThrowIfNull(reader);
        CellColumn[] columns = new CellColumn[reader.FieldCount];
        for (int field = 0; field < columns.Length; field++)
            columns[field] = new(reader.GetName(field), new());

        int rows = 0;
        while (reader.Read())
        {
            for (int field = 0; field < columns.Length; field++)
                columns[field].Add(reader.GetValue(field));
            rows++;
        }

        return new(Array.ConvertAll(columns, column => column.Build()), rows);
    }

    /// <summary>A numeric column, with NaN where a value is missing.</summary>
    public IReadOnlyList<double> Numbers(string column) => Array.AsReadOnly(this[column].Numbers());

    internal Column? Find(string name)
    {
        string? match = Spelling.Match(name, ColumnNames);
        Column[] found = [.. Columns.Where(column => column.Name == match)];
        if (found.Length == 0)
            return null;
        if (found.Length > 1)
        {
            throw new InputException(
                "ambiguous_file",
                $"{found.Length} columns are named '{match}'. Rename all but one."
            );
        }

        if (found[0].Unreadable is { } reason)
            throw new InputException(reason);
        return found[0];
    }

    /// <summary>The guesses made in reading some columns. Names that are no column are passed over.</summary>
    internal List<Phrase> NotesOn(IReadOnlyCollection<string> names)
    {
        List<Phrase> notes = [];
        foreach (Column column in Columns)
        {
            if (column.Notes.Count > 0 && names.Any(name => Spelling.Match(name, ColumnNames) == column.Name))
                notes.AddRange(column.Notes);
        }

        return notes;
    }

    internal int Origin(int row) => _origins?[row] ?? row + 1;

    /// <summary>Where a user finds a row, such as "line 12".</summary>
    internal string Locate(int row) => $"{_unit} {Origin(row)}";

    /// <summary>Some columns, on the rows given or else on all.</summary>
    internal Table Select(IEnumerable<Column> columns, int[]? rows)
    {
        if (rows is null)
            return new([.. columns], RowCount, SourceNames, _origins, _unit);

        return OnRows([.. columns.Select(column => column.Select(rows))], rows);
    }

    /// <summary>A table of columns that have been cut down to some of this one's rows.</summary>
    internal Table OnRows(Column[] selected, int[] rows)
    {
        int[] origins = new int[rows.Length];
        for (int k = 0; k < rows.Length; k++)
            origins[k] = Origin(rows[k]);
        return new(selected, rows.Length, SourceNames, origins, _unit);
    }

    /// <summary>If this table <see cref="IsForOneFit"/>, it becomes that fit's rows, and frees its own.</summary>
    internal void GiveWayTo(Table sample)
    {
        if (!IsForOneFit)
            return;

        Columns = sample.Columns;
        ColumnNames = sample.ColumnNames;
        RowCount = sample.RowCount;
        _origins = sample._origins;
    }

    internal string SuggestFor(string name)
    {
        bool isStataFactor = name.StartsWith("i.", StringComparison.Ordinal);
        if (isStataFactor && Spelling.Match(name[2..], SourceNames) is { } match)
            return $"For its levels, write factor({match}).";

        // Stata's other prefixes: a lag, a lead, a difference and a continuous variable.
        if (name is [char prefix, '.', .. string rest] && Spelling.Match(rest, SourceNames) is { } column)
        {
            string? written = char.ToUpperInvariant(prefix) switch
            {
                'L' => $"lag({column})",
                'F' => $"lead({column})",
                'D' => $"diff({column})",
                'C' => column,
                _ => null,
            };
            if (written is not null)
                return $"Write {written} for it.";
        }

        return Spelling.Suggest(name, SourceNames);
    }

    internal Table With(Column replacement) =>
        Select(Columns.Select(column => column.Name == replacement.Name ? replacement : column), null);
}
