using GpuEstim.Data.Streams;

namespace GpuEstim.Data.Formats.Columnar;

/// <summary>A column that a folder's name gives to every row below it, as in year=2020. Null is missing.</summary>
internal sealed record Partition(string Name, string? Value);

/// <summary>Reads a folder of Parquet or Arrow files, as Spark, DuckDB, pyarrow and R write them.</summary>
internal static class PartitionedFolder
{
    private const string MissingPartition = "__HIVE_DEFAULT_PARTITION__";

    // A link that leads back up would otherwise never end.
    private const int MostDepth = 20;

    public static Table Read(string folder, ReadOptions options)
    {
        options.CheckAppliesTo(FileKind.Parquet);
        ColumnarTable table = new(options);
        try
        {
            int files = AppendFolder(table, folder, [], depth: 0);
            Require.That(
                files > 0,
                "unreadable_file",
                $"'{folder}' is a folder with no data. Name a data file, or a folder of Parquet files."
            );
            return table.Build();
        }
        catch (Exception failure) when (DataFile.Explain(folder, failure) is { } reason)
        {
            throw new InputException(reason, failure);
        }
    }

    // Gives the number of files read.
    private static int AppendFolder(ColumnarTable table, string folder, List<Partition> partitions, int depth)
    {
        Require.That(
            depth <= MostDepth,
            "limit_exceeded",
            $"'{folder}' lies more than {MostDepth} folders deep, the limit. Look for a link that leads in a circle."
        );
        Require.That(
            !Directory.Exists(Path.Combine(folder, "_delta_log")),
            "unreadable_file",
            $"'{folder}' is a Delta Lake table, whose files also hold deleted rows. Export it as plain Parquet."
        );

        int files = 0;
        foreach (string path in Directory.GetFileSystemEntries(folder).Order(StringComparer.Ordinal))
        {
            string name = Path.GetFileName(path);
            bool isFolder = Directory.Exists(path);
            Partition? partition = isFolder ? PartitionOf(name) : null;

            // Writers keep their own records under such names, as in _SUCCESS.
            if (partition is null && name[0] is '_' or '.')
                continue;

            if (isFolder)
            {
                List<Partition> below = partition is null ? partitions : [.. partitions, partition];
                files += AppendFolder(table, path, below, depth + 1);
            }
            else
            {
                AppendFile(table, path, partitions);
                files++;
            }
        }

        return files;
    }

    private static Partition? PartitionOf(string folderName)
    {
        if (folderName.Split('=', 2) is not [{ Length: > 0 } name, string value])
            return null;

        // The second is DuckDB's.
        bool isMissing = value is MissingPartition or "NULL";
        return new(Uri.UnescapeDataString(name), isMissing ? null : Uri.UnescapeDataString(value));
    }

    private static void AppendFile(ColumnarTable table, string path, List<Partition> partitions)
    {
        using Stream stream = DataFile.Open(path);
        FileKind? kind = Signatures.Columnar(new PeekedStream(stream, Signatures.HeadBytes).Head);
        Require.That(
            kind is not null,
            "unreadable_file",
            $"A folder is read as one table of Parquet or Arrow files, and '{path}' is neither. "
                + $"Name a data file, or move that one away."
        );
        stream.Position = 0;
        table.Append(kind.Value, stream, $"'{path}'", partitions);
    }
}
