using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>Each point's coordinates followed by whatever else a pair loop reads of it, in the precision of that loop.</summary>
internal sealed unsafe class Records : IDisposable
{
    private readonly Scratch _memory = new();
    private readonly byte* _data;
    private readonly bool _single;

    /// <summary>Copies the points, or only those in <paramref name="chosen"/>, with their rows of <paramref name="extras"/>.</summary>
    /// <remarks>Without coordinates, <paramref name="points"/> must already be the chosen ones.</remarks>
    public Records(Points points, Block? extras, bool single, int[]? chosen = null, bool withCoordinates = true)
    {
        Points =
            chosen is null || !withCoordinates
                ? points
                : new([.. points.Coordinates.Select(column => Geometry.Gather(column, chosen))], [0, chosen.Length]);
        int dimensions = withCoordinates ? points.Dimensions : 0;
        Width = dimensions + (extras?.Width ?? 0);
        _single = single;
        _data = (byte*)_memory.Take((long)Points.Count * Width, single ? sizeof(float) : sizeof(double));
        for (int i = 0; i < Points.Count; i++)
        {
            for (int c = 0; c < Width; c++)
                Write(At(i), c, c < dimensions ? Points.Coordinates[c][i] : extras![chosen?[i] ?? i, c - dimensions]);
        }
    }

    public Points Points { get; }

    public int Width { get; }

    [MethodImpl(Inline)]
    public byte* At(int point) => _data + (nint)point * Width * (_single ? sizeof(float) : sizeof(double));

    [MethodImpl(Inline)]
    public double Get(int point, int field) => _single ? ((float*)At(point))[field] : ((double*)At(point))[field];

    /// <summary>
    /// Lays the listed points out as <paramref name="lanes"/> lanes of each field in turn. Spare lanes repeat the last
    /// point, so that they behave as it does, or hold zeros.
    /// </summary>
    [MethodImpl(HotLoop)]
    public void Transpose(ReadOnlySpan<int> points, int lanes, void* destination, bool padWithZeros = false)
    {
        for (int lane = 0; lane < lanes; lane++)
        {
            int point = points[Math.Min(lane, points.Length - 1)];
            for (int c = 0; c < Width; c++)
                Write(destination, c * lanes + lane, padWithZeros && lane >= points.Length ? 0 : Get(point, c));
        }
    }

    /// <summary>Lists the points of a tile in <paramref name="buffer"/>.</summary>
    public Span<int> Members(int tile, Span<int> buffer)
    {
        buffer = buffer[..Points.SizeOf(tile)];
        for (int k = 0; k < buffer.Length; k++)
            buffer[k] = Points.TileStarts[tile] + k;
        return buffer;
    }

    public void Dispose() => _memory.Dispose();

    [MethodImpl(Inline)]
    private void Write(void* scalars, int index, double value)
    {
        if (_single)
            ((float*)scalars)[index] = (float)value;
        else
            ((double*)scalars)[index] = value;
    }
}
