using System.Runtime.Intrinsics;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>A copy of some <see cref="PointFields"/>, point by point, in the precision of a pair loop.</summary>
internal sealed unsafe class Records : IDisposable
{
    // So many points at a time stay in the first-level cache while their fields are written.
    private const int FilledAtOnce = 128;

    private readonly Scratch _memory = new();
    private readonly byte* _data;
    private readonly bool _single;
    private readonly nint _recordBytes;

    /// <summary>
    /// Copies the points, or only those in <paramref name="chosen"/>, with their rows of <paramref name="extras"/>.
    /// </summary>
    public Records(Points points, Block? extras, bool single, int[]? chosen = null, bool withCoordinates = true)
        : this(new PointFields(points, extras, chosen, withCoordinates), single) { }

    public Records(PointFields fields, bool single)
        : this(fields, single, fields.Points.Count) => Workers.Current.ForRows(Points.Count, 2 * Width, Fill);

    private Records(PointFields fields, bool single, int capacity)
    {
        Fields = fields;
        Points = fields.Points;
        Width = fields.Width;
        _single = single;
        _recordBytes = Width * (single ? sizeof(float) : sizeof(double));

        // Gather moves whole vectors, which may run past the last record.
        _data = (byte*)_memory.Take((long)capacity * _recordBytes + Vector256<byte>.Count, size: 1);
    }

    public PointFields Fields { get; }

    public Points Points { get; }

    /// <summary>How many numbers a record holds.</summary>
    public int Width { get; }

    [MethodImpl(Inline)]
    public byte* At(int point) => _data + point * _recordBytes;

    [MethodImpl(Inline)]
    public double Get(int point, int field) => _single ? ((float*)At(point))[field] : ((double*)At(point))[field];

    /// <summary>Empty room for a few of these records, to be filled by <see cref="Gather"/>.</summary>
    public Records Buffer(int capacity) => new(Fields, _single, capacity);

    /// <summary>Makes some of another's records the first of these.</summary>
    [MethodImpl(HotLoop)]
    public void Gather(Records from, ReadOnlySpan<int> points)
    {
        nint bytes = _recordBytes;
        byte* record = _data;
        foreach (int point in points)
        {
            byte* source = from.At(point);
            for (nint offset = 0; offset < bytes; offset += Vector256<byte>.Count)
                Vector256.Load(source + offset).Store(record + offset);
            record += bytes;
        }
    }

    /// <summary>
    /// Lays the listed points out as <paramref name="lanes"/> lanes of each field in turn. Spare lanes repeat the last
    /// point, so that they behave as it does.
    /// </summary>
    [MethodImpl(HotLoop)]
    public void Transpose(ReadOnlySpan<int> points, int lanes, void* destination)
    {
        for (int lane = 0; lane < lanes; lane++)
        {
            int point = points[Math.Min(lane, points.Length - 1)];
            for (int c = 0; c < Width; c++)
            {
                if (_single)
                    ((float*)destination)[c * lanes + lane] = (float)Get(point, c);
                else
                    ((double*)destination)[c * lanes + lane] = Get(point, c);
            }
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

    private void Fill(int first, int end)
    {
        for (int point = first; point < end; point += FilledAtOnce)
            Fields.WriteRecords(point, Math.Min(FilledAtOnce, end - point), _single, At(point));
    }
}
