using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// Rows with their moments, and the largest |g| of each tile, which tells when ρ needs no continuation there.
/// </summary>
internal sealed class MomentRecords : IDisposable
{
    private readonly double[] _largest;

    public MomentRecords(Points rows, Block moments, bool single, int[]? chosen = null)
    {
        Records = new(rows, moments, single, chosen);
        Moments = moments.Width;
        _largest = LargestByTile(Records.Points, moments, chosen);
    }

    public Records Records { get; }

    /// <summary>How many each row has.</summary>
    public int Moments { get; }

    /// <summary>The largest |g| in a tile, for each moment.</summary>
    public ReadOnlySpan<double> Largest(int tile) => _largest.AsSpan(tile * Moments, Moments);

    /// <summary>The largest |g| of the first moment in some tiles.</summary>
    [MethodImpl(HotLoop)]
    public double Largest(ReadOnlySpan<int> tiles)
    {
        double largest = 0;
        foreach (int tile in tiles)
            largest = double.MaxNative(largest, _largest[tile * Moments]);
        return largest;
    }

    /// <summary>The tiles of rows that a tile of targets reaches.</summary>
    [MethodImpl(HotLoop)]
    public int[] Reached(Points targets, int tile, double reach)
    {
        List<int> tiles = [];
        TileRange group = Records.Points.TilesOf(targets.GroupOf(tile));
        for (int other = group.First; other < group.End; other++)
        {
            if (targets.Reaches(tile, Records.Points, other, reach))
                tiles.Add(other);
        }

        return tiles.ToArray();
    }

    public void Dispose() => Records.Dispose();

    private static double[] LargestByTile(Points points, Block moments, int[]? chosen)
    {
        double[] largest = new double[points.AllTiles.Count * moments.Width];
        points.ForTiles(moments.Width, tile => MeasureTile(points, tile, moments, chosen, largest));
        return largest;
    }

    [MethodImpl(HotLoop)]
    private static void MeasureTile(Points points, int tile, Block moments, int[]? chosen, double[] largest)
    {
        for (int a = 0; a < moments.Width; a++)
        {
            double size = 0;
            for (int j = points.TileStarts[tile]; j < points.TileStarts[tile + 1]; j++)
            {
                int row = chosen is null ? j : chosen[j];
                size = double.MaxNative(size, Math.Abs(moments[row, a]));
            }

            largest[tile * moments.Width + a] = size;
        }
    }
}
