using Apache.Arrow;
using Apache.Arrow.Ipc;
using GpuEstim.Data.Identity;
using ParquetSharp;
using ParquetSharp.Arrow;
using ParquetSharp.Schema;

namespace GpuEstim.Data.Formats.Columnar;

/// <summary>Reads the wanted columns of a Parquet file, one at a time, with Apache Arrow's own reader.</summary>
internal static class ParquetFile
{
    private const int BatchRows = 1 << 16;
    private const long JulianDayOf1970 = 2_440_588;

    public static void Read(Stream stream, ColumnarTable table)
    {
        using ReaderProperties properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnablePageChecksumVerification();
        using ArrowReaderProperties arrowProperties = ArrowReaderProperties.GetDefault();
        arrowProperties.BatchSize = BatchRows;
        arrowProperties.PreBuffer = false;
        using FileReader reader = new(stream, properties, arrowProperties, leaveOpen: true);
        using ParquetFileReader file = reader.ParquetReader;

        SchemaDescriptor schema = file.FileMetaData.Schema;
        using GroupNode root = schema.GroupNode;
        Node[] fields = root.Fields;
        TypedColumn?[] columns = table.Open(System.Array.ConvertAll(fields, field => field.Name));
        table.Expect(CountRows(file));

        for (int k = 0; k < fields.Length; k++)
        {
            using Node field = fields[k];
            if (columns[k] is not { } column)
                continue;

            if (field is not PrimitiveNode flat || flat.Repetition == Repetition.Repeated)
                column.RefuseType("lists or records");
            else if (flat.PhysicalType == PhysicalType.Int96)
                ReadOldTimeStamps(file, schema.ColumnIndex(flat), column);
            else
                ReadColumn(reader, schema.ColumnIndex(flat), column);
        }
    }

    // Some writers leave the total in the footer at zero.
    private static long CountRows(ParquetFileReader file)
    {
        long rows = 0;
        for (int group = 0; group < file.FileMetaData.NumRowGroups; group++)
        {
            using RowGroupReader part = file.RowGroup(group);
            rows += part.MetaData.NumRows;
        }

        return rows;
    }

    private static void ReadColumn(FileReader reader, int index, TypedColumn column)
    {
        using IArrowArrayStream batches = reader.GetRecordBatchReader(columns: [index]);

        // The native reader does its work before this call returns.
        while (batches.ReadNextRecordBatchAsync().AsTask().GetAwaiter().GetResult() is { } next)
        {
            using RecordBatch batch = next;
            ArrowCells.Append(batch.Column(0), column);
        }
    }

    // Spark's time stamps are a day and its nanoseconds. Arrow's 64 bits would wrap after the year 2262.
    private static void ReadOldTimeStamps(ParquetFileReader file, int index, TypedColumn column)
    {
        short[] levels = new short[BatchRows];
        Int96[] stamps = new Int96[BatchRows];
        for (int group = 0; group < file.FileMetaData.NumRowGroups; group++)
        {
            using RowGroupReader part = file.RowGroup(group);
            using var reader = (ColumnReader<Int96>)part.Column(index);
            bool isRequired = reader.ColumnDescriptor.MaxDefinitionLevel == 0;
            while (reader.HasNext)
            {
                long rows = reader.ReadBatch(BatchRows, levels, [], stamps, out _);

                // Only the cells that are present have a stamp.
                int next = 0;
                for (int row = 0; row < rows; row++)
                {
                    if (isRequired || levels[row] > 0)
                        column.Cells.AddText(InstantOf(stamps[next++]).ToString());
                    else
                        column.Cells.AddMissing();
                }
            }
        }
    }

    private static Instant InstantOf(Int96 stamp)
    {
        long nanoseconds = (long)stamp.B << 32 | (uint)stamp.A;
        Instant clock = Instant.Of(nanoseconds, Instant.NanosecondsPerSecond);
        return clock with { Seconds = clock.Seconds + (stamp.C - JulianDayOf1970) * Instant.SecondsPerDay };
    }
}
