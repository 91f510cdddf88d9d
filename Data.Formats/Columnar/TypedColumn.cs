using GpuEstim.Data.Cells;
using GpuEstim.Data.Text;

namespace GpuEstim.Data.Formats.Columnar;

/// <summary>A wanted column of Parquet or Arrow files, with what its type tells beside its cells.</summary>
internal sealed class TypedColumn(string name, ReadOptions options)
{
    // The names of folders are text, whose numbers are read as a text file's are.
    private readonly TextColumn _texts = new(name, options with { DecimalMark = options.DecimalMark ?? '.' });
    private Message? _refusal;

    public string Name => name;

    public CellColumn Cells => _texts.Cells;

    public int Count => Cells.Numbers.Count;

    /// <summary>What a user should know of how the type was read.</summary>
    public Phrase? Note { get; set; }

    /// <summary>Makes it an error to use the column, but not to read the file.</summary>
    public void Refuse(Message reason) => _refusal ??= reason;

    public void RefuseType(string type) =>
        Refuse(new("invalid_data", $"Column '{name}' holds {type}. Export it as a column of numbers or text."));

    public void PadTo(int rows)
    {
        while (Count < rows)
            Cells.AddMissing();
    }

    /// <summary>Repeats a value from the name of a folder.</summary>
    public void FillTo(int rows, string value)
    {
        Cells.Spellings.AreCodes = true;
        bool isNumber = NumberText.IsNumber(value);
        while (Count < rows)
        {
            if (isNumber)
                _texts.Add(value);
            else
                Cells.AddText(value);
        }
    }

    public Column Build()
    {
        Column column = Cells.Build();
        if (_refusal is not null)
            return column with { Unreadable = _refusal };
        return Note is null ? column : column.WithNote(Note);
    }
}
