using System.Runtime.Intrinsics;
using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;

namespace GpuEstim.Estimators.Models;

/// <summary>Leaves out rows for one cause after another, and counts them.</summary>
internal sealed class RowSelection
{
    private readonly Table _table;
    private readonly RowChoice _choice;
    private readonly Expression? _condition;
    private readonly Column[] _used;
    private readonly Phrase? _noteOnPeriods;

    // How many times each row counts: zero once it is left out.
    private readonly int[] _copies;
    private Phrase? _missingCauses;
    private int _excluded;
    private int _dropped;
    private int _zeroFrequencies;
    private int _zeroWeights;
    private int _singletons;

    /// <param name="table">Every row of the source.</param>
    /// <param name="modelColumns">The columns that the model uses.</param>
    /// <param name="choice">The options.</param>
    public RowSelection(Table table, IEnumerable<string> modelColumns, RowChoice choice)
    {
        _choice = choice;
        _condition = choice.Where is null ? null : ExpressionParser.Parse(choice.Where, "condition");
        string?[] optional = [choice.Weights, choice.Time, choice.Panel, choice.Frequency];
        string[] names = [.. modelColumns, .. choice.Columns, .. optional.OfType<string>()];

        PreparedColumns prepared = new(table, choice.Time, choice.Panel);
        prepared.Add(names);
        prepared.Add(_condition?.Names() ?? []);
        _table = prepared.Table;
        _noteOnPeriods = prepared.Note;
        if (choice is { Time: not null, HasHac: false } && !prepared.HasLags)
        {
            _noteOnPeriods =
                $"No lag uses [[Time]], and it does not change the standard errors by itself. For those, add [[Hac]] "
                + $"or [[Cluster]].";
        }

        _used = [.. names.Select(name => _table[name]).DistinctBy(column => column.Name)];
        _copies = new int[table.RowCount];
        Array.Fill(_copies, 1);
    }

    private Phrase MissingCauses => _missingCauses is null ? Phrase.Empty : Phrase.Of($" ({_missingCauses})");

    /// <param name="effects">The absorbed effects, whose singletons are dropped.</param>
    public Sample Select(Term[] effects)
    {
        double[]? condition = ApplyCondition();
        DropMissing(condition);
        ApplyFrequencies();
        ApplyWeights();
        DropSingletons(effects);

        bool repeats = _choice.RepeatRows || _choice.Frequency is null;
        RequireUsableTotal(repeats ? Limits.Rows : int.MaxValue);
        Table kept = Keep(_used, KeptRows(repeats));
        return new(kept)
        {
            Excluded = _excluded,
            Dropped = _dropped,
            ZeroWeights = _zeroWeights,
            Singletons = _singletons,
            Weights = _choice.Weights is null ? null : kept[_choice.Weights].Numbers(),
            Frequencies = repeats ? null : kept[_choice.Frequency!].Numbers(),
            Notes = Notes(),
        };
    }

    private static string Were(int count) => count == 1 ? "was" : "were";

    private static bool HasMissing(ReadOnlySpan<double> values)
    {
        int row = 0;
        for (; row + Vector128<double>.Count <= values.Length; row += Vector128<double>.Count)
        {
            // Only NaN differs from itself.
            Vector128<double> some = Vector128.Create(values[row..]);
            if (!Vector128.EqualsAll(some, some))
                return true;
        }

        return row < values.Length && double.IsNaN(values[row]);
    }

    // Null stands for every row once, and then nothing is copied.
    private Table Keep(Column[] columns, int[]? rows)
    {
        if (rows is null)
            return _table.Select(columns, rows: null);

        Column[] kept = new Column[columns.Length];
        double cells = (double)rows.Length * columns.Length;
        Workers.Current.For(columns.Length, cells, k => kept[k] = columns[k].Select(rows));
        return _table.OnRows(kept, rows);
    }

    private double[]? ApplyCondition()
    {
        if (_condition is null)
            return null;

        double[] condition = Graph.Evaluate(_condition, _table);
        for (int i = 0; i < condition.Length; i++)
        {
            if (condition[i] != 0)
                continue;
            _copies[i] = 0;
            _excluded++;
        }

        return condition;
    }

    // Rows are marked first, so that one that misses two columns counts under both.
    private void DropMissing(double[]? condition)
    {
        bool[] hasGaps = new bool[_used.Length];
        double cells = (double)_copies.Length * _used.Length;
        Workers.Current.For(_used.Length, cells, k => hasGaps[k] = HasMissing(_used[k].Values));

        bool[] isIncomplete = new bool[_copies.Length];
        for (int k = 0; k < _used.Length; k++)
        {
            if (hasGaps[k])
                MarkMissing($"{_used[k].Name}", _used[k].Values, isIncomplete);
        }

        if (condition is not null)
            MarkMissing($"[[Where]]", condition, isIncomplete);

        for (int i = 0; i < isIncomplete.Length; i++)
        {
            if (!isIncomplete[i])
                continue;
            _copies[i] = 0;
            _dropped++;
        }
    }

    private void MarkMissing(Phrase cause, double[] values, bool[] isIncomplete)
    {
        int missing = 0;
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsNaN(values[i]) || _copies[i] == 0)
                continue;
            isIncomplete[i] = true;
            missing++;
        }

        if (missing == 0)
            return;
        string separator = _missingCauses is null ? "" : ", ";
        _missingCauses = $"{_missingCauses}{separator}{cause}: {missing:N0}";
    }

    private void ApplyFrequencies()
    {
        if (_choice.Frequency is null)
            return;

        double[] counts = _table[_choice.Frequency].Numbers();
        for (int i = 0; i < counts.Length; i++)
        {
            if (_copies[i] == 0)
                continue;
            if (counts[i] < 0 || !double.IsInteger(counts[i]))
            {
                throw new InputException(
                    "invalid_data",
                    $"The frequency '{_choice.Frequency}' is {Column.Format(counts[i])} on {_table.Locate(i)}. "
                        + $"Frequencies count repeats, so use whole numbers from zero up."
                );
            }

            if (counts[i] > int.MaxValue)
                throw TooManyRows(_choice.RepeatRows ? Limits.Rows : int.MaxValue);
            _copies[i] = (int)counts[i];
            if (_copies[i] == 0)
                _zeroFrequencies++;
        }
    }

    private void ApplyWeights()
    {
        if (_choice.Weights is null)
            return;

        double[] weights = _table[_choice.Weights].Numbers();
        for (int i = 0; i < weights.Length; i++)
        {
            if (_copies[i] == 0)
                continue;
            if (weights[i] < 0 || double.IsInfinity(weights[i]))
            {
                throw new InputException(
                    "invalid_data",
                    $"The weight '{_choice.Weights}' is {Column.Format(weights[i])} on {_table.Locate(i)}. "
                        + $"Weights must be finite and not negative. Correct it, or leave such rows out with [[Where]]."
                );
            }

            if (weights[i] > 0)
                continue;
            _copies[i] = 0;
            _zeroWeights++;
        }
    }

    private void DropSingletons(Term[] effects)
    {
        if (effects.Length == 0)
            return;

        int[]? rows = KeptRows(repeats: false);
        Column[] keys = [.. Formula.NamesIn(effects).Select(name => _table[name]).DistinctBy(column => column.Name)];
        Table kept = Keep(keys, rows);
        Grouping[] levels = Array.ConvertAll(effects, effect => AbsorbedEffect.Of(effect, kept).Levels);
        int[] copies = rows is null ? _copies : Array.ConvertAll(rows, row => _copies[row]);

        List<int> singletons = SingletonRows.Among(levels, copies);
        foreach (int place in singletons)
            _copies[rows?[place] ?? place] = 0;
        _singletons = singletons.Count;
    }

    // Null stands for every row once.
    private int[]? KeptRows(bool repeats)
    {
        if (!_copies.AsSpan().ContainsAnyExcept(1))
            return null;

        int mostCopies = repeats ? int.MaxValue : 1;
        int count = 0;
        foreach (int copies in _copies)
            count += Math.Min(copies, mostCopies);

        int[] rows = new int[count];
        int next = 0;
        for (int i = 0; i < _copies.Length; i++)
        {
            int end = next + Math.Min(_copies[i], mostCopies);
            for (; next < end; next++)
                rows[next] = i;
        }

        return rows;
    }

    private void RequireUsableTotal(int most)
    {
        long total = 0;
        foreach (int count in _copies)
            total += count;
        if (total > most)
            throw TooManyRows(most);
        if (total == 0)
            throw NoRowsLeft();
    }

    private InputException TooManyRows(int most) =>
        new(
            "limit_exceeded",
            $"The frequencies add up to more than {most:N0} rows, the limit. "
                + $"Check that '{_choice.Frequency}' counts observations; a sampling weight goes in [[Weights]]."
        );

    private InputException NoRowsLeft()
    {
        if (_table.RowCount == 0)
            return new("too_few_rows", $"The data have no rows. Check that this is the right file.");

        Phrase? causes = null;
        void Add(int rows, Phrase cause)
        {
            if (rows > 0)
                causes = $"{causes}{(causes is null ? "" : ", ")}{rows:N0} {cause}";
        }

        Add(_excluded, $"fail [[Where]]");
        Add(_dropped, $"miss a value{MissingCauses}");
        Add(_zeroFrequencies, $"have a frequency of zero");
        Add(_zeroWeights, $"have a weight of zero");
        Add(_singletons, $"are alone in a level of an absorbed effect");
        string suspects = _excluded > 0 ? "the condition and the columns used" : "the columns used";
        return new("too_few_rows", $"No rows are left of {_table.RowCount:N0}: {causes}. Check {suspects}.");
    }

    private List<Phrase> Notes()
    {
        List<Phrase> notes = [];
        if (_noteOnPeriods is not null)
            notes.Add(_noteOnPeriods);
        if (_dropped > 0)
            notes.Add($"{Wording.Rows(_dropped)} with missing values {Were(_dropped)} dropped{MissingCauses}.");
        if (_zeroWeights > 0)
            notes.Add($"{Wording.Rows(_zeroWeights)} of weight zero {Were(_zeroWeights)} left out.");
        if (_singletons > 0)
        {
            notes.Add(
                $"{Wording.Count(_singletons, "singleton")} {Were(_singletons)} dropped: "
                    + $"a row that is alone in a level of an absorbed effect is fitted exactly."
            );
        }

        return notes;
    }
}
