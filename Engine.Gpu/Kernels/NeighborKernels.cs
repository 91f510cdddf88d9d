using GpuEstim.Engine.Neighbors;
using ILGPU;
using Lane = GpuEstim.Engine.Arithmetic.DoubleLane;
using Rule = GpuEstim.Engine.Neighbors.NeighborRule<GpuEstim.Engine.Arithmetic.DoubleLane>;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>The fields of a row in the kernels for nearest neighbours. A search has only the first.</summary>
internal static class NeighborFields
{
    public const int Offset = 0;
    public const int Limit = 1;
    public const int KeyLimit = 2;
    public const int Count = 3;
}

/// <summary>One pass of a <see cref="LimitSearch"/>.</summary>
internal struct CountReduction<TDistance> : IReduction<Lane>
    where TDistance : struct, IPairWeight<Lane>
{
    private TDistance _distance;
    private PivotCount<Lane> _found;
    private Lane _offset;
    private Lane _pivot;
    private Lane _tied;
    private Lane _stage;

    public static int Slots => TDistance.Slots;

    public static int Sums => NeighborKernels.SumCount;

    public void Begin(in Launch<Lane> launch, int target, in PartSlots<Lane> part)
    {
        LimitSearch search = LimitSearch.Read(new Slots<Lane>(launch.States, target, launch.Targets), 0);
        _offset = launch.TargetFields[target];
        _pivot = new(search.Pivot);
        _tied = new(search.Distance);
        _stage = new(search.Stage);
        _distance.Begin(launch, target);

        // A later launch carries on from the earlier ones of its pass.
        _found = PivotCount<Lane>.Empty();
        if (launch.FirstBatch > 0)
            _found = NeighborKernels.Read(part);
    }

    /// <summary>Most passes go by distance, and only a tie needs the keys.</summary>
    public readonly bool IsPlain(in Launch<Lane> launch, int firstSource, int lastSource) =>
        _stage.Value != LimitSearch.ByKey;

    public void Add(in Launch<Lane> launch, in Pair<Lane> pair, bool plain)
    {
        Lane distance = _distance.Of(launch, pair);
        if (plain || _stage.Value != LimitSearch.ByKey)
        {
            _found.Add(distance, _pivot);
        }
        else
        {
            Lane key = Rule.TieKey(new(pair.Source), _offset, rows: new(launch.Sources));
            _found.AddTied(distance, _tied, key, _pivot);
        }
    }

    public readonly void Flush(in PartSlots<Lane> part) => NeighborKernels.Write(part, _found);
}

/// <summary>The step between two passes, and the counts that a pass leaves in its parts.</summary>
internal static class NeighborKernels
{
    /// <summary>The numbers in a <see cref="PivotCount{T}"/>.</summary>
    public const int SumCount = 3;

    /// <summary>Advances each target's search, or begins it if the mode gives the number of neighbours.</summary>
    public static void Step(Launch<Lane> launch)
    {
        Entry tile = new(launch.Tiles, Grid.IdxX);
        if (tile.IsSpare || launch.IsFinished(tile.Target))
            return;

        int target = tile.Target;
        Slots<Lane> stored = new(launch.States, target, launch.Targets);
        LimitSearch search = LimitSearch.Begin(launch.Mode, launch.Sources, guess: 1);
        if (launch.Mode == Modes.Continuing)
        {
            PivotCount<Lane> found = OverParts(launch, tile);
            search = LimitSearch.Read(stored, 0);
            search.Advance(found.Count.Value, found.Below.Value, found.Above.Value);
        }

        search.Write(stored, 0);
        launch.Unfinished[target] = new(search.Stage == LimitSearch.Done ? 0 : 1);
    }

    public static PivotCount<Lane> Read(in PartSlots<Lane> part) =>
        new()
        {
            Count = part.Sum(0),
            Below = part.Sum(1),
            Above = part.Sum(2),
        };

    public static void Write(in PartSlots<Lane> part, PivotCount<Lane> found)
    {
        part.Sum(0) = found.Count;
        part.Sum(1) = found.Below;
        part.Sum(2) = found.Above;
    }

    private static PivotCount<Lane> OverParts(in Launch<Lane> launch, Entry tile)
    {
        PivotCount<Lane> all = PivotCount<Lane>.Empty();
        for (int part = 0; part < tile.End - tile.First; part++)
        {
            PivotCount<Lane> found = Read(new(launch, tile.PlaceIn(part)));
            all.Count += found.Count;
            all.Below = Lane.Max(all.Below, found.Below);
            all.Above = Lane.Min(all.Above, found.Above);
        }

        return all;
    }
}
