using System.Collections;
using GpuEstim.Data;
using GpuEstim.Data.Formats.Columnar;
using GpuEstim.Data.Formats.Excel;
using Microsoft.Data.Analysis;

namespace GpuEstim;

/// <summary>The sources of a <see cref="Table"/> that need larger libraries.</summary>
public static class Tables
{
    /// <summary>
    /// Reads Parquet, Arrow (Feather), a folder of either, Excel, and everything that <see cref="Table.Read"/> does.
    /// </summary>
    /// <exception cref="InputException">The file cannot be read, or could mean two things.</exception>
    public static Table Read(string path, ReadOptions? options = null)
    {
        options ??= new();
        if (path != "-" && Directory.Exists(path))
            return PartitionedFolder.Read(path, options);
        return DataFile.Read(path, options, ReadOther);
    }

    /// <summary>Copies a data frame.</summary>
    public static Table FromDataFrame(DataFrame frame)
    {
        ArgumentNullException.ThrowIfNull(frame);
        return Table.FromColumns(frame.Columns.Select(column => (column.Name, (IEnumerable)column)));
    }

    private static Table ReadOther(FileKind kind, Stream stream, ReadOptions options)
    {
        if (kind == FileKind.Excel)
            return Workbook.Read(stream, options);

        ColumnarTable table = new(options);
        table.Append(kind, stream, "The file", []);
        return table.Build();
    }
}
