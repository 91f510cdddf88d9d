using System.Collections;
using System.Globalization;
using System.Numerics;
using System.Runtime.Intrinsics;
using GpuEstim.Data.Identity;
using GpuEstim.Data.Text;

namespace GpuEstim.Data.Cells;

/// <summary>
/// Collects cells that are each a number, a word or missing, and decides at the end what kind of column they make.
/// Every reader goes through here, so a cell means the same in every format.
/// </summary>
internal sealed class CellColumn(string name, ReadOptions options)
{
    private readonly TextPool _words = new();

    // The rows that hold words, and the place of each one's word.
    private readonly List<int> _wordRows = [];
    private readonly List<int> _wordPlaces = [];
    private bool _hasDurations;

    public string Name => name;

    /// <summary>NaN for a word or a missing cell.</summary>
    public NumberList Numbers { get; } = new();

    public NumberSpellings Spellings { get; } = new();

    public MissingCodes Missing { get; } = new(options.Missing);

    /// <summary>The source says that the words are categories, even if they are digits.</summary>
    public bool IsCategorical { get; set; }

    public static Column Of(string name, IEnumerable cells)
    {
        CellColumn column = new(name, new());
        foreach (object? cell in cells)
            column.Add(cell);
        return column.Build();
    }

    public static Phrase NoteOnDays(string name) => $"Column '{name}' holds durations, which were read as days.";

    /// <summary>Makes room at once. If just so many rows come, the numbers are never copied.</summary>
    public void Reserve(int rows)
    {
        Numbers.Resize(rows);
        Spellings.ExpectedRows = rows;
    }

    public void Add(object? cell)
    {
        switch (cell)
        {
            case null or DBNull:
                AddMissing();
                break;
            case bool flag:
                AddNumber(flag ? 1 : 0);
                break;
            case double or float or int or short or sbyte or uint or ushort or byte:
                AddNumber(Convert.ToDouble(cell, CultureInfo.InvariantCulture));
                break;
            case Half half:
                AddNumber((double)half);
                break;
            case TimeSpan duration:
                _hasDurations = true;
                AddNumber(duration.TotalDays);
                break;
            case long integer:
                AddInteger(integer);
                break;
            case decimal fraction when Math.Abs(fraction) < int.MaxValue:
                AddNumber((double)fraction);
                break;
            case decimal or ulong or nint or nuint or Int128 or UInt128 or BigInteger:
                AddExact(Convert.ToString(cell, CultureInfo.InvariantCulture)!);
                break;
            default:
                AddText(Describe(cell));
                break;
        }
    }

    public void AddMissing() => Numbers.Add(double.NaN);

    public void AddNumber(double value)
    {
        Spellings.AddUnspelled();
        Numbers.Add(Missing.HasNumber(value) ? double.NaN : value);
    }

    public void AddNumbers(ReadOnlySpan<double> values)
    {
        if (values.IsEmpty || !Missing.IsEmpty)
        {
            foreach (double value in values)
                AddNumber(value);
            return;
        }

        Spellings.AddUnspelled();
        Numbers.AddRange(values);
    }

    public void AddInteger(long value)
    {
        if (Math.Abs((double)value) < ExactNumber.FirstInexactInteger)
            AddNumber(value);
        else
            AddExact(value.ToString(CultureInfo.InvariantCulture));
    }

    /// <summary>Adds a decimal or an integer of any length, written with a point.</summary>
    public void AddExact(string digits)
    {
        double value = double.Parse(digits, CultureInfo.InvariantCulture);
        if (NumberSpellings.IsTooLong(value, digits.Length))
            Spellings.AddInFull(Numbers.Count, digits);
        Numbers.Add(Missing.HasSpelledNumber(digits, value) ? double.NaN : value);
    }

    /// <summary>Adds a cell whose type is text. An empty one is missing.</summary>
    public void AddText(ReadOnlySpan<char> text)
    {
        if (text.IsEmpty || IsDeclaredMissing(text))
            AddMissing();
        else
            AddWord(text);
    }

    public void AddWord(ReadOnlySpan<char> word)
    {
        // A column that is all words so far will most likely stay so.
        if (_wordRows.Count == _wordRows.Capacity && _wordRows.Count == Numbers.Count)
        {
            _wordRows.EnsureCapacity(Numbers.Capacity);
            _wordPlaces.EnsureCapacity(Numbers.Capacity);
        }

        _wordRows.Add(Numbers.Count);
        _wordPlaces.Add(_words.PlaceOf(word));
        Numbers.Add(double.NaN);
    }

    /// <summary>Whether the user named this text, or the number that it spells, as missing.</summary>
    public bool IsDeclaredMissing(ReadOnlySpan<char> text)
    {
        if (Missing.IsEmpty)
            return false;
        return Missing.HasText(text)
            || Missing.HasSpelledNumber(text, NumberText.Parse(text, options.DecimalMark ?? '.'));
    }

    public Column Build() => Build(row => $"row {row + 1}");

    /// <param name="locate">Says where a user finds a row.</param>
    public Column Build(Func<int, string> locate)
    {
        double[] values = Numbers.Take();
        return _words.Texts.All(IsTruthValue) ? BuildNumbers(values) : BuildTexts(values, locate);
    }

    // No form here may drop a part of the cell, as the default ones for times do.
    private static string Describe(object cell) =>
        cell switch
        {
            string text => text,
            DateTime time => Instant.Of(time).ToString(),
            DateTimeOffset time => Instant.Of(time.UtcDateTime).ToString(),
            DateOnly date => Instant.Of(date.ToDateTime(TimeOnly.MinValue)).ToString(),
            TimeOnly time => Instant.Of(time.Ticks, TimeSpan.TicksPerSecond).TimeOfDay(),
            byte[] bytes => Convert.ToHexString(bytes),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
        };

    private static bool IsTruthValue(string word) => bool.TryParse(word, out _);

    // Passes quickly over the rows that are surely small, which are nearly always all.
    private static int RowsBeforeHuge(ReadOnlySpan<double> values)
    {
        Vector128<double> huge = Vector128.Create(ExactNumber.FirstInexactInteger);
        int row = 0;
        for (; row + Vector128<double>.Count <= values.Length; row += Vector128<double>.Count)
        {
            if (Vector128.GreaterThanOrEqualAny(Vector128.Abs(Vector128.Create(values[row..])), huge))
                break;
        }

        return row;
    }

    private Column BuildNumbers(double[] values)
    {
        for (int k = 0; k < _wordRows.Count; k++)
            values[_wordRows[k]] = bool.Parse(_words.Texts[_wordPlaces[k]]) ? 1 : 0;

        Column column = new(name, values) { HasRoundedIntegers = HasRoundedIntegers(values) };
        if (_hasDurations)
            column = column.WithNote(NoteOnDays(name));
        return Spellings.MayDiffer ? NumericKeys.Attach(column, Spellings) : column;
    }

    private bool HasRoundedIntegers(double[] values)
    {
        for (int row = RowsBeforeHuge(values); row < values.Length; row++)
        {
            bool isHuge = Math.Abs(values[row]) >= ExactNumber.FirstInexactInteger;
            if (isHuge && double.IsFinite(values[row]) && !Spellings.IsKeptInFull(row))
                return true;
        }

        return false;
    }

    private Column BuildTexts(double[] values, Func<int, string> locate)
    {
        int wordCount = _words.Count;
        int numberCells = 0;
        for (int row = 0; row < values.Length; row++)
        {
            if (double.IsNaN(values[row]))
                continue;
            values[row] = _words.PlaceOf(Spellings.TextOf(row, values[row]));
            numberCells++;
        }

        for (int k = 0; k < _wordRows.Count; k++)
            values[_wordRows[k]] = _wordPlaces[k];

        Column column = Column.OfTexts(name, values, _words.Texts);
        if (numberCells == 0 && !IsCategorical && TextualNumbers.Read(column, options.DecimalMark ?? '.') is { } read)
            return read;

        string[] texts = [.. _words.Texts];
        MixedCells mix = new(texts[..wordCount], _wordRows.Count, texts[wordCount..], numberCells);
        return mix.Judge(column, locate(_wordRows[0]));
    }
}
