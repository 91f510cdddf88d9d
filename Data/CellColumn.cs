using System.Collections;
using System.Globalization;
using GpuEstim.Data.Text;

namespace GpuEstim.Data;

/// <summary>Collects cells that are each a number, a word or missing, and decides at the end what kind of column they make.</summary>
internal sealed class CellColumn(string name)
{
    private const int MostNumbersAmongWords = 20;
    private const double LargestExactInteger = 9007199254740992;

    private readonly Dictionary<string, int> _places = [];
    private readonly List<(int Row, int Place)> _words = [];

    public string Name => name;

    /// <summary>NaN for a word or a missing cell.</summary>
    public List<double> Numbers { get; } = [];

    public static Column Of(string name, IEnumerable cells)
    {
        CellColumn column = new(name);
        foreach (object? cell in cells)
            column.Add(cell);
        return column.Build(row => $"row {row + 1}");
    }

    public void Add(object? cell)
    {
        switch (cell)
        {
            case null or DBNull or "":
                Numbers.Add(double.NaN);
                break;
            case bool flag:
                Numbers.Add(flag ? 1 : 0);
                break;
            case double or float or decimal or long or int or short or sbyte or ulong or uint or ushort or byte:
                Numbers.Add(Convert.ToDouble(cell, CultureInfo.InvariantCulture));
                break;
            default:
                AddWord(
                    cell is DateTime time
                        ? time.ToString("s", CultureInfo.InvariantCulture)
                            .Replace("T00:00:00", "", StringComparison.Ordinal)
                        : Convert.ToString(cell, CultureInfo.InvariantCulture)
                );
                break;
        }
    }

    public void AddWord(ReadOnlySpan<char> word)
    {
        Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> lookup = _places.GetAlternateLookup<
            ReadOnlySpan<char>
        >();
        if (!lookup.TryGetValue(word, out int place))
            lookup[word] = place = _places.Count;
        _words.Add((Numbers.Count, place));
        Numbers.Add(double.NaN);
    }

    public Column Build(Func<int, string> locate)
    {
        double[] values = [.. Numbers];
        Numbers.Clear();
        Numbers.Capacity = 0;
        List<string> texts = [.. _places.Keys];
        if (texts.TrueForAll(text => bool.TryParse(text, out _)))
        {
            foreach ((int row, int place) in _words)
                values[row] = bool.Parse(texts[place]) ? 1 : 0;
            return new(name, values) { HasRoundedIntegers = HasHuge(values) };
        }

        int wordCount = texts.Count,
            numberCount = 0;
        for (int row = 0; row < values.Length; row++)
        {
            if (double.IsNaN(values[row]))
                continue;
            string text = Column.Format(values[row]);
            if (_places.TryAdd(text, texts.Count))
                texts.Add(text);
            values[row] = _places[text];
            numberCount++;
        }

        foreach ((int row, int place) in _words)
            values[row] = place;
        bool meantAsNumbers =
            numberCount > _words.Count
            || texts.Count - wordCount > MostNumbersAmongWords
            || wordCount > MostNumbersAmongWords && texts.Count(LooksLikeAQuantity) > texts.Count / 2
            || numberCount > 0 && !texts.Take(wordCount).Any(text => text.Any(char.IsLetterOrDigit))
            || texts.TrueForAll(text => text.Length == 0 || IsAmount(text) || NumberText.IsNumber(text));
        return Column.OfTexts(name, values, texts) with
        {
            Fault =
                !meantAsNumbers ? null
                : texts.TrueForAll(IsDate)
                    ? $"Column '{name}' holds dates, which are text here. Add a numeric column, such as the year, or write factor({name})."
                : $"Column '{name}' is meant as numbers, but {locate(_words[0].Row)} has '{Spelling.Shorten(texts[0])}'"
                    + $"{(_words.Count > 1 ? $", and {_words.Count - 1} more cells are not numbers" : "")}. "
                    + $"Correct the file, mark that text as missing with --missing, or write factor({name}) if these are categories.",
        };
    }

    private static bool HasHuge(double[] values)
    {
        foreach (double value in values)
        {
            if (Math.Abs(value) >= LargestExactInteger)
                return true;
        }

        return false;
    }

    private static bool IsAmount(string text) => NumberText.IsNumber(text.Trim('%', '$', '€', '£', '¥', ' '));

    private static bool IsDate(string text) =>
        text is [>= '0' and <= '9', ..]
        && text.Length >= 6
        && (text.Count(c => c == '-') == 2 || text.Count(c => c == '/') == 2 || text.Count(c => c == '.') == 2);

    // Such as $12.50, 7% or a date.
    private static bool LooksLikeAQuantity(string text) =>
        text.Count(char.IsAsciiDigit) > text.Count(char.IsLetter) && !char.IsLetter(text[0]);
}
