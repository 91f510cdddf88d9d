using GpuEstim.Data.Cells;

namespace GpuEstim.Data.Stata;

/// <summary>One set of Stata's value labels: texts for some whole numbers.</summary>
internal sealed class ValueLabels
{
    private const int LongestLabel = 32_000;
    private const int ShortLabelBytes = 8;

    private readonly Dictionary<double, string> _labels = [];

    /// <summary>Reads the sets that end a file, by name.</summary>
    public static Dictionary<string, ValueLabels> ReadAll(StataBytes file, StataFormat format)
    {
        Dictionary<string, ValueLabels> sets = [];
        if (format.IsTagged)
        {
            file.Expect("<value_labels>");
            while (file.HasItem("<lbl>", "</value_labels>"))
            {
                ReadSet(file, format, file.Unsigned(sizeof(int)), sets);
                file.Expect("</lbl>");
            }
        }
        else if (format.HasShortValueLabels)
        {
            while (file.UnsignedUnlessEnded(sizeof(short)) is { } count)
                ReadShortSet(file, format, (int)count, sets);
        }
        else
        {
            while (file.UnsignedUnlessEnded(sizeof(int)) is { } length)
                ReadSet(file, format, length, sets);
        }

        return sets;
    }

    /// <summary>A numeric column whose every value has a label becomes a text column of those labels.</summary>
    /// <param name="column">As read from the rows.</param>
    /// <param name="missing">May name labels, whose values are then missing.</param>
    public Column ApplyTo(Column column, MissingCodes missing)
    {
        if (column.Levels is not null || column.Keys is not null)
            return column;

        double[] values = column.Values;
        if (!missing.IsEmpty)
            values = Array.ConvertAll(values, value => HasMissingLabel(value, missing) ? double.NaN : value);
        if (!Array.TrueForAll(values, value => double.IsNaN(value) || _labels.ContainsKey(value)))
            return column with { Values = values };

        double[] numbers = [.. _labels.Keys.Order()];
        double[] places = Array.ConvertAll(values, value =>
            double.IsNaN(value) ? value : Array.BinarySearch(numbers, value)
        );
        return Column.OfTexts(column.Name, places, DistinctLabels(numbers), numbers);
    }

    // A set has its count, the length of its texts, where each text starts, each value, and then the texts.
    private static void ReadSet(StataBytes file, StataFormat format, long length, Dictionary<string, ValueLabels> sets)
    {
        const int PaddingBytes = 3;
        const int OpeningWords = 2;
        string name = file.Text(format.NameBytes);
        file.Skip(PaddingBytes);
        byte[] table = file.Take(length);

        long count = Word(file, table, 0);
        long textsStart = sizeof(int) * (OpeningWords + 2 * count);
        ValueLabels set = new();
        for (long k = 0; k < count; k++)
        {
            long start = textsStart + Word(file, table, OpeningWords + k);
            int value = (int)Word(file, table, OpeningWords + count + k);
            if (start >= table.Length)
                throw new InvalidDataException();
            int room = Math.Min(table.Length - (int)start, LongestLabel);
            set._labels[value] = StataBytes.Text(table.AsSpan((int)start, room));
        }

        sets[name] = set;
    }

    private static void ReadShortSet(
        StataBytes file,
        StataFormat format,
        int count,
        Dictionary<string, ValueLabels> sets
    )
    {
        const int PaddingBytes = 1;
        string name = file.Text(format.NameBytes);
        file.Skip(PaddingBytes);
        short[] values = new short[count];
        for (int k = 0; k < count; k++)
            values[k] = (short)file.Unsigned(sizeof(short));

        ValueLabels set = new();
        foreach (short value in values)
            set._labels[value] = file.Text(ShortLabelBytes);
        sets[name] = set;
    }

    private static long Word(StataBytes file, byte[] table, long index)
    {
        long start = sizeof(int) * index;
        if (start + sizeof(int) > table.Length)
            throw new InvalidDataException();
        return file.Unsigned(table.AsSpan((int)start, sizeof(int)));
    }

    private bool HasMissingLabel(double value, MissingCodes missing) =>
        _labels.TryGetValue(value, out string? label) && missing.HasText(label);

    // Two values may share a label, and must stay two levels.
    private string[] DistinctLabels(double[] numbers)
    {
        Dictionary<string, int> uses = _labels.Values.CountBy(label => label).ToDictionary();
        string[] texts = new string[numbers.Length];
        for (int k = 0; k < numbers.Length; k++)
        {
            string label = _labels[numbers[k]];
            texts[k] = uses[label] > 1 ? $"{label} {Column.Format(numbers[k])}" : label;
        }

        return texts;
    }
}
