using GpuEstim.Data.Cells;
using GpuEstim.Data.Identity;

namespace GpuEstim.Data.Stata;

/// <summary>Reads a Stata .dta file in one pass: its layout, its rows, its long strings and its value labels.</summary>
internal sealed class StataReader
{
    private readonly StataBytes _file;
    private readonly StataLayout _layout;
    private readonly List<Kept> _kept = [];
    private readonly int _rowBytes;

    private StataReader(Stream stream, ReadOptions options)
    {
        _file = new(stream);
        _layout = StataLayout.Read(_file);
        foreach (StataVariable variable in _layout.Variables)
        {
            if (options.Keeps(variable.Name))
                _kept.Add(new(variable, _rowBytes, new(variable.Name, options), []));
            _rowBytes += variable.Width;
        }

        Require.That(
            _rowBytes <= Limits.LineBytes,
            "limit_exceeded",
            $"A row of the Stata file takes more than {Limits.LineBytes >> 20} MB, the limit. "
                + $"Save only the variables that you need."
        );
    }

    public static Table Read(Stream stream, ReadOptions options)
    {
        StataReader reader = new(stream, options);
        try
        {
            return reader.ReadTable();
        }
        catch (OutOfMemoryException failure)
        {
            throw MemoryShortage.Of(reader._layout.Rows, reader._kept.Count, failure);
        }
    }

    private static Column Build(Kept kept, Dictionary<string, ValueLabels> labelSets)
    {
        Column column = kept.Cells.Build();
        if (kept.Variable.Type is StataType.Text or StataType.LongText)
            return column;

        column = column with { Clock = StataClock.Of(kept.Variable.DisplayFormat) };
        if (labelSets.TryGetValue(kept.Variable.LabelSet, out ValueLabels? labels))
            return labels.ApplyTo(column, kept.Cells.Missing);
        return column;
    }

    private Table ReadTable()
    {
        ReadRows();
        if (_layout.Format.IsTagged)
            ReadLongTexts();
        Dictionary<string, ValueLabels> labelSets = ValueLabels.ReadAll(_file, _layout.Format);

        List<Column> columns = _kept.ConvertAll(kept => Build(kept, labelSets));
        string[] names = Array.ConvertAll(_layout.Variables, variable => variable.Name);
        return new(columns, _layout.Rows, names);
    }

    private void ReadRows()
    {
        // A damaged header may promise any number of rows, so it is not believed at once.
        const int RowsBeforeReserving = 4096;
        StataNumbers numbers = new(_file, _layout.Format);
        byte[] record = new byte[_rowBytes];
        for (int row = 0; row < _layout.Rows; row++)
        {
            _file.Fill(record);
            if (row == RowsBeforeReserving)
                _kept.ForEach(kept => kept.Cells.Reserve(_layout.Rows));
            foreach (Kept kept in _kept)
            {
                ReadOnlySpan<byte> bytes = record.AsSpan(kept.Offset, kept.Variable.Width);
                if (kept.Variable.Type == StataType.LongText)
                    kept.References.Add(BitConverter.ToInt64(bytes));
                else if (kept.Variable.Type == StataType.Text)
                    kept.Cells.AddText(StataBytes.Text(bytes).AsSpan().Trim());
                else
                    kept.Cells.AddNumber(numbers.Read(kept.Variable.Type, bytes));
            }
        }
    }

    private void ReadLongTexts()
    {
        List<List<long>> references = _kept.ConvertAll(kept => kept.References);
        List<string[]> texts = new LongTexts(_file, _layout.Format).Read(references);
        for (int k = 0; k < _kept.Count; k++)
        {
            foreach (string text in texts[k])
                _kept[k].Cells.AddText(text);
        }
    }

    /// <param name="Variable">One that is wanted.</param>
    /// <param name="Offset">Where it starts in a row.</param>
    /// <param name="Cells">Its values so far.</param>
    /// <param name="References">For a long string, the cells that wait for their texts.</param>
    private sealed record Kept(StataVariable Variable, int Offset, CellColumn Cells, List<long> References);
}
