using System.Numerics;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// What a pair loop reads of each point: its coordinates, and then its row of a block. Nothing is copied until it is
/// asked for, so many targets take no memory.
/// </summary>
internal sealed unsafe class PointFields
{
    private readonly double[][] _coordinates;
    private readonly Block? _extras;
    private readonly int[]? _chosen;

    /// <summary>Of all the points, or only those in <paramref name="chosen"/>.</summary>
    /// <remarks>Without coordinates, <paramref name="points"/> must already be the chosen ones.</remarks>
    public PointFields(Points points, Block? extras, int[]? chosen = null, bool withCoordinates = true)
    {
        Points = chosen is not null && withCoordinates ? Subset(points, chosen) : points;
        _coordinates = withCoordinates ? Points.Coordinates : [];
        _extras = extras;
        _chosen = chosen;
        Width = _coordinates.Length + (extras?.Width ?? 0);
    }

    public Points Points { get; }

    /// <summary>How many numbers a point has.</summary>
    public int Width { get; }

    /// <summary>Writes the fields of a run of points, one point after another.</summary>
    public void WriteRecords(int first, int count, bool single, void* destination)
    {
        if (single)
            Write(first, count, (float*)destination, pointStep: Width, fieldStep: 1);
        else
            Write(first, count, (double*)destination, pointStep: Width, fieldStep: 1);
    }

    /// <summary>
    /// Writes a tile's points across the lanes, one field after another. Spare lanes repeat the last point, so that
    /// they behave as it does, or hold zeros.
    /// </summary>
    public void WriteLanes(int tile, bool single, void* destination, bool padWithZeros = false)
    {
        if (single)
            WriteLanes(tile, (float*)destination, padWithZeros);
        else
            WriteLanes(tile, (double*)destination, padWithZeros);
    }

    // The chosen points, as a single group.
    private static Points Subset(Points points, int[] chosen)
    {
        double[][] coordinates = Array.ConvertAll(points.Coordinates, column => Geometry.Gather(column, chosen));
        return new(coordinates, [0, chosen.Length]);
    }

    [MethodImpl(HotLoop)]
    private void WriteLanes<TScalar>(int tile, TScalar* lanes, bool padWithZeros)
        where TScalar : unmanaged, INumberBase<TScalar>
    {
        int count = Points.SizeOf(tile);
        Write(Points.TileStarts[tile], count, lanes, pointStep: 1, fieldStep: Points.TileSize);
        if (count == Points.TileSize)
            return;

        for (int field = 0; field < Width; field++, lanes += Points.TileSize)
        {
            TScalar padding = padWithZeros ? default : lanes[count - 1];
            for (int lane = count; lane < Points.TileSize; lane++)
                lanes[lane] = padding;
        }
    }

    [MethodImpl(HotLoop)]
    private void Write<TScalar>(int first, int count, TScalar* destination, nint pointStep, nint fieldStep)
        where TScalar : unmanaged, INumberBase<TScalar>
    {
        foreach (double[] column in _coordinates)
        {
            TScalar* place = destination;
            foreach (double x in column.AsSpan(first, count))
            {
                *place = TScalar.CreateTruncating(x);
                place += pointStep;
            }

            destination += fieldStep;
        }

        if (_extras is null)
            return;

        int[]? chosen = _chosen;
        nint width = _extras.Width;
        fixed (double* extras = _extras.Data)
        {
            for (nint c = 0; c < width; c++, destination += fieldStep)
            {
                TScalar* place = destination;
                for (int point = first; point < first + count; point++, place += pointStep)
                {
                    nint row = chosen is null ? point : chosen[point];
                    *place = TScalar.CreateTruncating(extras[row * width + c]);
                }
            }
        }
    }
}
