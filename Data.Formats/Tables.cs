using System.Collections;
using GpuEstim.Data;
using GpuEstim.Data.Formats;
using Microsoft.Data.Analysis;

namespace GpuEstim;

/// <summary>The sources of a <see cref="Table"/> that need larger libraries.</summary>
public static class Tables
{
    /// <summary>Reads Parquet and Excel, and everything that <see cref="Table.Read"/> does.</summary>
    /// <exception cref="InputException">The file cannot be read, or could mean two things.</exception>
    public static Table Read(string path, ReadOptions? options = null) =>
        DataFile.Read(path, options ?? new(), ReadOther);

    /// <summary>Copies a data frame.</summary>
    public static Table FromDataFrame(DataFrame frame)
    {
        ArgumentNullException.ThrowIfNull(frame);
        return Table.FromColumns(frame.Columns.Select(column => (column.Name, (IEnumerable)column)));
    }

    private static Table ReadOther(FileKind kind, Stream stream, ReadOptions options)
    {
        try
        {
            return kind == FileKind.Parquet ? ParquetFile.Read(stream, options) : Workbook.Read(stream, options);
        }
        catch (Exception failure) when (failure is not InputException)
        {
            // The two libraries throw many types for a damaged file.
            throw new InputException(
                $"The file begins like {(kind == FileKind.Excel ? "an Excel workbook or a zip archive" : "Parquet")}, but cannot be read: "
                    + $"{failure.Message.Split('\n')[0].TrimEnd('.')}. Unpack it if it is an archive, or export the data again.",
                failure
            );
        }
    }
}
