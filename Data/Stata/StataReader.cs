using GpuEstim.Data.Cells;

namespace GpuEstim.Data.Stata;

/// <summary>Reads a Stata .dta file in one pass. A variable whose every value has a label becomes a text column of those labels.</summary>
internal static class StataReader
{
    public static Table Read(Stream stream, ReadOptions options)
    {
        options.RefuseTextOptions("Stata");
        StataBytes file = new(stream);
        StataLayout layout = StataLayout.Read(file);
        if (layout.Rows is < 0 or > Limits.Rows)
            throw new InputException(
                $"The Stata file claims {layout.Rows:N0} rows, and the limit is {Limits.Rows:N0}. Take a sample of it."
            );

        List<Kept> kept = [];
        int width = 0;
        foreach (StataVariable variable in layout.Variables)
        {
            if (options.Keeps(variable.Name))
                kept.Add(new(variable, width, new(variable.Name, options), []));
            width += variable.Width;
        }

        if (width > Limits.LineBytes)
            throw new InputException(
                $"A row of the Stata file takes more than {Limits.LineBytes >> 20} MB, the limit. Save only the variables that you need."
            );
        ReadRows(file, layout, kept, new byte[width]);
        if (layout.IsTagged)
            ReadLongTexts(file, layout, kept);
        Dictionary<string, Dictionary<double, string>> labels = ReadLabels(file, layout);
        return new(
            [
                .. kept.Select(column =>
                    Labelled(
                        column.Cells.Build(row => $"row {row + 1}"),
                        labels.GetValueOrDefault(column.Variable.LabelSet)
                    )
                ),
            ],
            (int)layout.Rows,
            [.. layout.Variables.Select(variable => variable.Name)]
        );
    }

    private static void ReadRows(StataBytes file, StataLayout layout, List<Kept> kept, byte[] record)
    {
        int variableBytes = layout.Format switch
        {
            117 => 4,
            118 => 2,
            _ => 3,
        };
        for (long row = 0; row < layout.Rows; row++)
        {
            file.Fill(record);
            foreach ((StataVariable variable, int offset, CellColumn cells, List<(long, long)> references) in kept)
            {
                ReadOnlySpan<byte> bytes = record.AsSpan(offset, variable.Width);
                if (variable.Type == StataType.LongText)
                    references.Add((file.Unsigned(bytes[..variableBytes]), file.Unsigned(bytes[variableBytes..])));
                else if (variable.Type == StataType.Text)
                    cells.Add(StataBytes.Text(bytes).Trim());
                else
                    cells.Numbers.Add(file.Number(variable.Type, bytes));
            }
        }
    }

    private static void ReadLongTexts(StataBytes file, StataLayout layout, List<Kept> kept)
    {
        HashSet<(long, long)> wanted = [.. kept.SelectMany(column => column.References)];
        Dictionary<(long, long), string> texts = [];
        file.Expect("</data><strls>");
        while (file.Ascii(3) == "GSO")
        {
            (long, long) key = (file.Unsigned(4), file.Unsigned(layout.Format == 117 ? 4 : 8));
            file.Take(1);
            byte[] content = file.Take(file.Unsigned(4));
            if (wanted.Contains(key))
                texts[key] = StataBytes.Text(content).Trim();
        }

        file.Expect("trls><value_labels>");
        foreach (Kept column in kept)
            column.References.ForEach(key => column.Cells.Add(texts.GetValueOrDefault(key)));
    }

    private static Dictionary<string, Dictionary<double, string>> ReadLabels(StataBytes file, StataLayout layout)
    {
        Dictionary<string, Dictionary<double, string>> sets = [];
        while (
            (
                layout.IsTagged
                    ? file.Ascii(5) == "<lbl>"
                        ? file.Take(4)
                        : null
                    : file.TakeUnlessEnded(4)
            )
                is { } length
        )
        {
            string name = file.Texts(1, layout.NameWidth)[0];
            file.Take(3);
            sets[name] = ReadLabelSet(file, file.Take(file.Unsigned(length)));
            if (layout.IsTagged)
                file.Expect("</lbl>");
        }

        if (layout.IsTagged)
            file.Expect("ue_labels>");
        return sets;
    }

    private static Dictionary<double, string> ReadLabelSet(StataBytes file, byte[] table)
    {
        long Word(long index) =>
            4 * index + 4 <= table.Length
                ? file.Unsigned(table.AsSpan((int)(4 * index), 4))
                : throw new InvalidDataException();
        long count = Word(0);
        Dictionary<double, string> labels = [];
        for (long k = 0; k < count; k++)
        {
            long start = 8 + 8 * count + Word(2 + k);
            labels[(int)Word(2 + count + k)] =
                start < table.Length
                    ? StataBytes.Text(table.AsSpan((int)start, Math.Min(table.Length - (int)start, 32_000)))
                    : throw new InvalidDataException();
        }

        return labels;
    }

    private static Column Labelled(Column column, Dictionary<double, string>? labels)
    {
        if (
            labels is null
            || column.Levels is not null
            || !column.Values.All(value => double.IsNaN(value) || labels.ContainsKey(value))
        )
            return column;

        // Two values may share a label, and must stay two levels.
        double[] numbers = [.. labels.Keys.Order()];
        Dictionary<string, int> uses = labels.Values.CountBy(label => label).ToDictionary();
        string[] texts =
        [
            .. numbers.Select(number =>
                uses[labels[number]] > 1 ? $"{labels[number]} {Column.Format(number)}" : labels[number]
            ),
        ];
        return Column.OfTexts(
            column.Name,
            Array.ConvertAll(column.Values, value => double.IsNaN(value) ? value : Array.BinarySearch(numbers, value)),
            texts,
            numbers
        );
    }

    private sealed record Kept(StataVariable Variable, int Offset, CellColumn Cells, List<(long, long)> References);
}
