using GpuEstim.Data;

namespace GpuEstim;

/// <summary>Settles what a file leaves open. Everything is detected unless given.</summary>
public sealed record ReadOptions
{
    /// <summary>Keep only these columns, in any letter case. Names that the file lacks are passed over.</summary>
    public IReadOnlyCollection<string>? Columns { get; init; }

    /// <summary>What separates the fields of a text file. A space stands for any run of spaces and tabs.</summary>
    [Option("separator", "CHAR|tab|space", "The field separator of a text file, if not detected.")]
    public char? Separator { get; init; }

    /// <summary>'.' or ','. The other one may then separate thousands.</summary>
    [Option("decimal", "point|comma", "The decimal mark, where the file leaves it open.")]
    public char? DecimalMark { get; init; }

    /// <summary>The number of lines above the header.</summary>
    [Option("skip", "LINES", "The number of lines above the header, if not detected.")]
    public int? SkipLines { get; init; }

    /// <summary>Further texts that stand for a missing value.</summary>
    [Option("missing", "TEXTS", "Further texts that mean a missing value.")]
    public IReadOnlyCollection<string> Missing { get; init; } = [];

    /// <summary>The name of a workbook's sheet, or its number counted from 1.</summary>
    [Option("sheet", "NAME|N", "The sheet of an Excel workbook.")]
    public string? Sheet { get; init; }

    /// <summary>The most threads that may read. Null stands for one on each core.</summary>
    internal int? Threads { get; init; }

    internal ParallelOptions Parallelism() => new() { MaxDegreeOfParallelism = Threads ?? Environment.ProcessorCount };

    internal bool Keeps(string column) => Columns is null || Columns.Contains(column, StringComparer.OrdinalIgnoreCase);

    /// <summary>Refuses the options that mean nothing for a format.</summary>
    internal void CheckAppliesTo(FileKind kind)
    {
        if (kind == FileKind.Gzip)
            return;
        if (Sheet is not null && kind != FileKind.Excel)
            throw new InputException("not_applicable", $"[[Sheet]] applies to Excel workbooks only. Leave it out.");
        if (Separator is not null && kind != FileKind.Text)
            throw new InputException("not_applicable", $"[[Separator]] applies to text files only. Leave it out.");
        if (SkipLines is not null && kind is not (FileKind.Text or FileKind.Excel))
        {
            throw new InputException(
                "not_applicable",
                $"[[SkipLines]] applies to text files and Excel workbooks only. Leave it out."
            );
        }

        if (DecimalMark is not (null or '.' or ','))
            throw new InputException("invalid_value", $"The decimal mark must be '.' or ','.");
        if (Separator is > '\u007F' or '"' or '\r' or '\n')
            throw new InputException("invalid_value", $"The separator must be a plain character such as ',' or ';'.");
    }
}
