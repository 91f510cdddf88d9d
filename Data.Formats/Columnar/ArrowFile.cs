using Apache.Arrow.Compression;
using Apache.Arrow.Ipc;

namespace GpuEstim.Data.Formats.Columnar;

/// <summary>Reads Arrow's file format, also known as Feather, and its stream format.</summary>
internal static class ArrowFile
{
    public static void Read(Stream stream, ColumnarTable table)
    {
        bool hasFooter = stream.ReadByte() == 'A';
        if (!hasFooter)
            RequireEndMark(stream);
        stream.Position = 0;

        CompressionCodecFactory codecs = new();
        using ArrowStreamReader reader = hasFooter
            ? new ArrowFileReader(stream, allocator: null, codecs, leaveOpen: true)
            : new ArrowStreamReader(stream, codecs, leaveOpen: true);
        TypedColumn?[] columns = table.Open([.. reader.Schema.FieldsList.Select(field => field.Name)]);

        // Batches are left to the collector: disposing of one would free the dictionaries that later ones share.
        while (reader.ReadNextRecordBatch() is { } batch)
        {
            table.Expect(batch.Length);
            for (int field = 0; field < columns.Length; field++)
            {
                if (columns[field] is { } column)
                    ArrowCells.Append(batch.Column(field), column);
            }
        }
    }

    // A stream that was cut between two batches would otherwise lose its last rows silently.
    private static void RequireEndMark(Stream stream)
    {
        ReadOnlySpan<byte> mark = [0xFF, 0xFF, 0xFF, 0xFF, 0, 0, 0, 0];
        Span<byte> end = stackalloc byte[mark.Length];
        stream.Position = Math.Max(0, stream.Length - mark.Length);
        stream.ReadExactly(end);
        if (!end.SequenceEqual(mark))
            throw new InvalidDataException("It has no end mark, so it was cut short or never closed.");
    }
}
