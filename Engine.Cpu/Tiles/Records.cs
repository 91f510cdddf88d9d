using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// Each point's coordinates followed by whatever else a pair loop reads of it, in the precision of that loop.
/// </summary>
internal sealed unsafe class Records : IDisposable
{
    private readonly Scratch _memory = new();
    private readonly byte* _data;
    private readonly bool _single;

    /// <summary>
    /// Copies the points, or only those in <paramref name="chosen"/>, with their rows of <paramref name="extras"/>.
    /// </summary>
    /// <remarks>Without coordinates, <paramref name="points"/> must already be the chosen ones.</remarks>
    public Records(Points points, Block? extras, bool single, int[]? chosen = null, bool withCoordinates = true)
    {
        Points = chosen is not null && withCoordinates ? Subset(points, chosen) : points;
        int dimensions = withCoordinates ? points.Dimensions : 0;
        int extraFields = extras?.Width ?? 0;
        Width = dimensions + extraFields;
        _single = single;
        _data = (byte*)_memory.Take((long)Points.Count * Width, single ? sizeof(float) : sizeof(double));
        Workers.Current.ForRows(Points.Count, 2 * Width, (first, end) => Fill(dimensions, extras, chosen, first, end));
    }

    public Points Points { get; }

    /// <summary>How many numbers a record holds.</summary>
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
            bool zeroed = padWithZeros && lane >= points.Length;
            for (int c = 0; c < Width; c++)
                Write(destination, c * lanes + lane, zeroed ? 0 : Get(point, c));
        }
    }

    /// <summary>Lists the points of a tile in <paramref name="buffer"/>.</summary>
    public Span<int> Members(int tile, Span<int> buffer)
    {
        Span<int> members = buffer[..Points.SizeOf(tile)];
        for (int k = 0; k < members.Length; k++)
            members[k] = Points.TileStarts[tile] + k;
        return members;
    }

    public void Dispose() => _memory.Dispose();

    // The chosen points, as a single group.
    private static Points Subset(Points points, int[] chosen)
    {
        double[][] coordinates = Array.ConvertAll(points.Coordinates, column => Geometry.Gather(column, chosen));
        return new(coordinates, [0, chosen.Length]);
    }

    [MethodImpl(HotLoop)]
    private void Fill(int dimensions, Block? extras, int[]? chosen, int first, int end)
    {
        double[][] coordinates = Points.Coordinates;
        for (int i = first; i < end; i++)
        {
            byte* record = At(i);
            for (int c = 0; c < dimensions; c++)
                Write(record, c, coordinates[c][i]);

            int row = chosen is null ? i : chosen[i];
            for (int c = dimensions; c < Width; c++)
                Write(record, c, extras![row, c - dimensions]);
        }
    }

    [MethodImpl(Inline)]
    private void Write(void* scalars, int index, double value)
    {
        if (_single)
            ((float*)scalars)[index] = (float)value;
        else
            ((double*)scalars)[index] = value;
    }
}
