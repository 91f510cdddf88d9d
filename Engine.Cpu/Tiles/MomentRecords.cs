using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>Rows with their moments, and the largest |g| of each tile, which tells when ρ needs no continuation there.</summary>
internal sealed class MomentRecords : IDisposable
{
    private readonly double[] _largest;
    private readonly int _moments;

    public MomentRecords(Points rows, Block moments, bool single, bool withPowers, int[]? chosen = null)
    {
        Records = new(rows, moments, single, chosen);
        _moments = moments.Width;
        Powers = withPowers && _moments == 1 ? RaiseToPowers(rows, moments, single) : null;
        Points points = Records.Points;
        _largest = new double[points.AllTiles.Count * _moments];
        for (int slot = 0; slot < _largest.Length; slot++)
        {
            (int tile, int a) = Math.DivRem(slot, _moments);
            for (int j = points.TileStarts[tile]; j < points.TileStarts[tile + 1]; j++)
                _largest[slot] = double.MaxNative(_largest[slot], Math.Abs(moments[chosen?[j] ?? j, a]));
        }
    }

    public Records Records { get; }

    /// <summary>With one moment, its powers from the zeroth up, for <see cref="PowerSums{T}"/>.</summary>
    public Records? Powers { get; }

    [MethodImpl(Inline)]
    public static int PowerCount(bool single) => single ? 8 : 12;

    public ReadOnlySpan<double> Largest(int tile) => _largest.AsSpan(tile * _moments, _moments);

    /// <summary>The tiles of rows that a tile of targets reaches.</summary>
    public int[] Reached(Points targets, int tile, double reach)
    {
        List<int> tiles = [];
        (int first, int end) = Records.Points.TilesOf(targets.GroupOf(tile));
        for (int other = first; other < end; other++)
        {
            if (targets.Reaches(tile, Records.Points, other, reach))
                tiles.Add(other);
        }

        return [.. tiles];
    }

    public void Dispose()
    {
        Records.Dispose();
        Powers?.Dispose();
    }

    private static Records RaiseToPowers(Points rows, Block moments, bool single)
    {
        using Block powers = new(moments.Rows, PowerCount(single));
        for (int slot = 0; slot < powers.Rows * powers.Width; slot++)
            powers.Data[slot] =
                slot % powers.Width == 0 ? 1 : powers.Data[slot - 1] * moments.Data[slot / powers.Width];
        return new(rows, powers, single, withCoordinates: false);
    }
}
