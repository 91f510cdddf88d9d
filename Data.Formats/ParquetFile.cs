using System.Collections;
using System.Reflection;
using GpuEstim.Data.Cells;
using Parquet;
using Parquet.Schema;

namespace GpuEstim.Data.Formats;

/// <summary>Reads the wanted columns of a Parquet file, a row group at a time.</summary>
internal static class ParquetFile
{
    public static Table Read(Stream stream, ReadOptions options)
    {
        options.RefuseTextOptions("Parquet");
        return Task.Run(() => ReadAsync(stream, options)).GetAwaiter().GetResult();
    }

    private static async Task<Table> ReadAsync(Stream stream, ReadOptions options)
    {
        await using ParquetReader reader = await ParquetReader.CreateAsync(stream);
        long rows = reader.RowGroups.Sum(group => group.RowCount);
        if (rows > Limits.Rows)
            throw new InputException(
                $"The Parquet file has {rows:N0} rows, and the limit is {Limits.Rows:N0}. Take a sample of it."
            );

        List<Column> columns = [];
        foreach (Parquet.Schema.Field field in reader.Schema.Fields.Where(field => options.Keeps(field.Name)))
        {
            if (
                field is not DataField { IsArray: false } flat
                || flat.ClrType == typeof(byte[])
                || flat.ClrType == typeof(ReadOnlyMemory<byte>)
            )
            {
                columns.Add(
                    new(field.Name, new double[rows])
                    {
                        Unreadable = new(
                            "invalid_data",
                            $"Column '{field.Name}' holds lists, records or bytes. Export it as a column of numbers or text."
                        ),
                    }
                );
                continue;
            }

            CellColumn cells = new(field.Name, options);
            for (int group = 0; group < reader.RowGroupCount; group++)
            {
                using ParquetRowGroupReader part = reader.OpenRowGroupReader(group);
                foreach (object? cell in await ReadCells(part, flat))
                    cells.Add(cell);
            }

            columns.Add(cells.Build(row => $"row {row + 1}"));
        }

        return new(columns, (int)rows, [.. reader.Schema.Fields.Select(field => field.Name)]);
    }

    private static async Task<IEnumerable> ReadCells(ParquetRowGroupReader part, DataField field)
    {
        if (field.ClrType != typeof(string) && field.ClrType != typeof(ReadOnlyMemory<char>))
        {
            MethodInfo read = typeof(ParquetFile)
                .GetMethod(nameof(ReadValues), BindingFlags.NonPublic | BindingFlags.Static)!
                .MakeGenericMethod(field.ClrType);
            return await (Task<IEnumerable>)read.Invoke(null, [part, field])!;
        }

        string?[] texts = new string?[part.RowCount];
        await part.ReadAsync(field, texts.AsMemory());
        return texts;
    }

    private static async Task<IEnumerable> ReadValues<T>(ParquetRowGroupReader part, DataField field)
        where T : struct
    {
        if (field.IsNullable)
        {
            var optional = new T?[part.RowCount];
            await part.ReadAsync(field, optional.AsMemory());
            return optional;
        }

        var values = new T[part.RowCount];
        await part.ReadAsync(field, values.AsMemory());
        return values;
    }
}
