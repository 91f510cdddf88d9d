using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models.Time;

/// <summary>The rows of a time series or a panel by unit and period. A row that misses either has no place.</summary>
internal sealed class Timeline
{
    private const int NoRow = -1;

    private readonly int _rowCount;

    // Sorted by unit, and by period within each.
    private readonly int[] _rows;
    private readonly double[] _units;
    private readonly long[] _steps;

    public Timeline(Table table, string time, string? panel)
    {
        _rowCount = table.RowCount;
        Column[] keys = panel is null ? [table[time]] : [table[time], table[panel]];
        Require.That(
            keys.Length == 1 || keys[0].Name != keys[1].Name,
            "option_conflict",
            $"[[Time]] and [[Panel]] both name '{time}'. Give [[Panel]] the column of the units, such as firms."
        );
        bool IsPlaced(int row) => Array.TrueForAll(keys, key => !double.IsNaN(key.Values[row]));
        int[] placed = [.. Enumerable.Range(0, _rowCount).Where(IsPlaced)];
        Require.That(placed.Length > 0, "too_few_rows", $"No row has a period to take lags by. Check [[Time]].");

        Table complete = table.Select(keys, placed);
        Periods periods = Periods.Of(complete, time);
        Note = periods.Note;
        double[] units = panel is null ? Columns.Constant(placed.Length, 0) : complete[panel].Identifiers();
        int[] order = Ordering.ByColumns([units, periods.Rows.AsColumn()]);
        _rows = Array.ConvertAll(order, k => placed[k]);
        _units = Array.ConvertAll(order, k => units[k]);
        _steps = Array.ConvertAll(order, k => periods.Steps[periods.Rows.OfRow[k]]);
        RequireNoRepeat(table, keys);
    }

    /// <inheritdoc cref="Periods.Note"/>
    public Phrase? Note { get; }

    /// <summary>A column as it stood so many periods earlier: missing where the unit has no row then.</summary>
    public Column Lagged(Column column, int lag)
    {
        int[] sources = Sources(lag);
        double[] Shifted(double[] values) =>
            Columns.Of(_rowCount, i => sources[i] == NoRow ? double.NaN : values[sources[i]]);

        return column with
        {
            Values = Shifted(column.Values),
            Keys = column.Keys is { } keys ? keys with { Codes = Shifted(keys.Codes) } : null,
        };
    }

    // The row that is wanted moves forward as the row that wants it does, so one pass finds them all.
    private int[] Sources(int lag)
    {
        int[] sources = new int[_rowCount];
        Array.Fill(sources, NoRow);
        int candidate = 0;
        for (int k = 0; k < _rows.Length; k++)
        {
            long wanted = _steps[k] - lag;
            while (candidate < _rows.Length && Compare(candidate, _units[k], wanted) < 0)
                candidate++;
            if (candidate < _rows.Length && Compare(candidate, _units[k], wanted) == 0)
                sources[_rows[k]] = _rows[candidate];
        }

        return sources;
    }

    private int Compare(int place, double unit, long step) =>
        _units[place] == unit ? _steps[place].CompareTo(step) : _units[place].CompareTo(unit);

    private void RequireNoRepeat(Table table, Column[] keys)
    {
        for (int k = 1; k < _rows.Length; k++)
        {
            if (Compare(k - 1, _units[k], _steps[k]) != 0)
                continue;

            int row = _rows[k];
            string Cell(Column key) => $"{key.Name} = {Spelling.Shorten(key.Label(key.Identifiers()[row]))}";
            Phrase remedy = $"Remove the repeat from the data, or give [[Panel]] a column that tells the two apart";
            if (keys.Length == 1)
            {
                remedy =
                    $"If the data are a panel, name the column of its units in [[Panel]]. "
                    + $"If two columns give the period, write [[Time]] as an expression such as 4*year + quarter";
            }

            throw new InputException(
                "invalid_data",
                $"{string.Join(" and ", keys.Reverse().Select(Cell))} on both {table.Locate(_rows[k - 1])} and "
                    + $"{table.Locate(row)}, so a lag could mean either. {remedy}."
            );
        }
    }
}
