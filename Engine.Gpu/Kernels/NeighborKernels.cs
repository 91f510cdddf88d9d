using GpuEstim.Engine.Neighbors;
using ILGPU;
using Lane = GpuEstim.Engine.Arithmetic.DoubleLane;
using Rule = GpuEstim.Engine.Neighbors.NeighborRule<GpuEstim.Engine.Arithmetic.DoubleLane>;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>The fields of a row in the kernels for nearest neighbours.</summary>
internal static class NeighborFields
{
    public const int Offset = 0;

    /// <summary>A <see cref="LimitSearch"/> lies from here on. It begins with its answer, the two limits.</summary>
    public const int Search = 1;

    public const int Limit = Search;
    public const int KeyLimit = Search + 1;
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
    private int _target;
    private int _stage;

    public void Begin(in Launch<Lane> launch, int target)
    {
        Slots<Lane> fields = new(launch.TargetFields, target, launch.Targets);
        LimitSearch search = LimitSearch.Read(fields, NeighborFields.Search);
        _offset = fields.Get(NeighborFields.Offset);
        _pivot = new(search.Pivot);
        _tied = new(search.Distance);
        _target = target;
        _stage = search.Stage;

        // Carry on from the earlier slices of this pass.
        _found = NeighborKernels.Read(launch, target);
        _distance.Begin(launch, target);
    }

    public void Add(in Launch<Lane> launch, ArrayView<Lane> tile, int offset, int source)
    {
        Lane distance = source == _target ? new(Rule.Never) : _distance.Of(launch, tile, offset, source);
        if (_stage == LimitSearch.ByDistance)
        {
            _found.Add(distance, _pivot);
        }
        else
        {
            Lane key = Rule.TieKey(new(source), _offset, rows: new(launch.Sources));
            _found.AddTied(distance, _tied, key, _pivot);
        }
    }

    public readonly void Flush(in Launch<Lane> launch, int target) => NeighborKernels.Write(launch, target, _found);
}

/// <summary>The step between two passes, and the counts that a pass leaves in the totals.</summary>
internal static class NeighborKernels
{
    /// <summary>Advances each target's search, or begins it if the mode gives the number of neighbours.</summary>
    public static void Step(Launch<Lane> launch)
    {
        int target = PairKernel.OwnTarget(launch);
        if (target < 0)
            return;

        Slots<Lane> fields = new(launch.TargetFields, target, launch.Targets);
        LimitSearch search = LimitSearch.Begin(launch.Mode, launch.Sources, guess: 1);
        if (launch.Mode == Modes.Continuing)
        {
            PivotCount<Lane> found = Read(launch, target);
            search = LimitSearch.Read(fields, NeighborFields.Search);
            search.Advance(found.Count.Value, found.Below.Value, found.Above.Value);
        }

        search.Write(fields, NeighborFields.Search);
        Write(launch, target, PivotCount<Lane>.Empty());
        if (search.Stage != LimitSearch.Done)
            launch.Unfinished[Grid.IdxX] = 1;
    }

    public static PivotCount<Lane> Read(in Launch<Lane> launch, int target)
    {
        Slots<Lane> totals = new(launch.Totals, target, launch.Targets);
        return new()
        {
            Count = totals.Get(0),
            Below = totals.Get(1),
            Above = totals.Get(2),
        };
    }

    public static void Write(in Launch<Lane> launch, int target, PivotCount<Lane> found)
    {
        Slots<Lane> totals = new(launch.Totals, target, launch.Targets);
        totals.Put(0, found.Count);
        totals.Put(1, found.Below);
        totals.Put(2, found.Above);
    }
}
