using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Gpu;

/// <summary>Which points act on which in one operation, for a range of target tiles.</summary>
internal sealed record Pairing<T>(Resident<T> Targets, Resident<T> Sources, TileRange Range, double Reach)
    where T : unmanaged, IScalarLane<T>
{
    public Plan Plan()
    {
        var tiles = new TilePlan[Range.Count];
        void PlanTile(int k) => tiles[k] = TilePlan.Of(Targets.Points, Range.First + k, Sources.Points, Reach);
        double boxTests = (double)tiles.Length * Sources.Points.AllTiles.Count;
        Workers.Current.For(tiles.Length, boxTests, PlanTile);
        return new(tiles);
    }
}
