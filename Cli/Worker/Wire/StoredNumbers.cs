using System.Runtime.InteropServices;

namespace GpuEstim.Cli.Worker.Wire;

/// <summary>A column's buffer, read as doubles or as integers of 32 or 64 bits.</summary>
internal sealed class StoredNumbers
{
    private readonly string _storage;
    private readonly double[] _raw;
    private readonly int _rows;

    public StoredNumbers(string storage, Payload buffer, int rows)
    {
        long width = storage switch
        {
            "double" or "int64" => sizeof(long),
            "int32" => sizeof(int),
            _ => throw ProtocolException.BadRequest($"There is no storage '{storage}'."),
        };
        if (buffer.Length != width * rows)
            throw ProtocolException.BadRequest($"A buffer of {buffer.Length} bytes does not hold {rows} rows.");

        _storage = storage;
        _raw = buffer.Doubles;
        _rows = rows;
        AreLong = storage == "int64";
    }

    /// <summary>They have 64 bits, which <see cref="AsDoubles"/> may round and <see cref="LongAt"/> does not.</summary>
    public bool AreLong { get; }

    public long LongAt(int row) => BitConverter.DoubleToInt64Bits(_raw[row]);

    /// <summary>NaN is missing. Doubles are not copied.</summary>
    public double[] AsDoubles()
    {
        if (_storage == "double")
            return _raw;
        return AreLong ? FromLongs() : FromInts();
    }

    private double[] FromLongs()
    {
        double[] values = new double[_rows];
        for (int row = 0; row < values.Length; row++)
            values[row] = LongAt(row) == long.MinValue ? double.NaN : LongAt(row);
        return values;
    }

    private double[] FromInts()
    {
        ReadOnlySpan<int> integers = MemoryMarshal.Cast<double, int>(_raw);
        double[] values = new double[_rows];
        for (int row = 0; row < values.Length; row++)
            values[row] = integers[row] == int.MinValue ? double.NaN : integers[row];
        return values;
    }
}
