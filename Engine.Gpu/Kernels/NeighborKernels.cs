using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Neighbors;
using ILGPU;
using Lane = GpuEstim.Engine.Arithmetic.DoubleLane;
using Rule = GpuEstim.Engine.Neighbors.NeighborRule<GpuEstim.Engine.Arithmetic.DoubleLane>;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>Weight 1 for the pairs in the <see cref="NeighborRelation"/> given as the mode. Both points' fields begin offset, limit, key limit.</summary>
internal struct MembershipWeight<TDistance> : IPairWeight<Lane>
    where TDistance : struct, IPairWeight<Lane>
{
    private TDistance _distance;
    private Lane _row,
        _offset,
        _limit,
        _keyLimit;

    public void Begin(in Launch<Lane> launch, int target)
    {
        Slots<Lane> fields = new(launch.TargetFields, target, launch.Targets);
        (_row, _offset, _limit, _keyLimit) = (new(target), fields.Get(0), fields.Get(1), fields.Get(2));
        _distance.Begin(launch, target);
    }

    public Lane Of(in Launch<Lane> launch, ArrayView<Lane> tile, int offset, int source)
    {
        Lane distance = _distance.Of(launch, tile, offset, source),
            rows = new(launch.Sources),
            inside = new(1);
        Slots<Lane> fields = new(tile, offset + launch.Dimensions, 1);
        if (launch.Mode != (int)NeighborRelation.Transposed)
            inside = Rule.Within(distance, Rule.TieKey(new(source), _offset, rows), _limit, _keyLimit);
        if (launch.Mode != (int)NeighborRelation.Nearest)
            inside *= Rule.Within(distance, Rule.TieKey(_row, fields.Get(0), rows), fields.Get(1), fields.Get(2));
        return inside;
    }
}

/// <summary>One pass of a <see cref="LimitSearch"/>. The targets' fields hold their offset, then the search.</summary>
internal struct CountReduction<TDistance> : IReduction<Lane>
    where TDistance : struct, IPairWeight<Lane>
{
    private TDistance _distance;
    private PivotCount<Lane> _found;
    private Lane _offset,
        _pivot,
        _tied;
    private int _target,
        _stage;

    public void Begin(in Launch<Lane> launch, int target)
    {
        Slots<Lane> fields = new(launch.TargetFields, target, launch.Targets);
        LimitSearch search = LimitSearch.Read(fields, 1);
        (_offset, _pivot, _tied, _target, _stage) = (
            fields.Get(0),
            new(search.Pivot),
            new(search.Distance),
            target,
            search.Stage
        );
        _found = NeighborKernels.Read(launch, target);
        _distance.Begin(launch, target);
    }

    public void Add(in Launch<Lane> launch, ArrayView<Lane> tile, int offset, int source)
    {
        Lane distance = source == _target ? new(Rule.Never) : _distance.Of(launch, tile, offset, source);
        if (_stage == LimitSearch.ByDistance)
            _found.Add(distance, _pivot);
        else
            _found.AddTied(distance, _tied, Rule.TieKey(new(source), _offset, new(launch.Sources)), _pivot);
    }

    public readonly void Flush(in Launch<Lane> launch, int target) => NeighborKernels.Write(launch, target, _found);
}

internal static class NeighborKernels
{
    /// <summary>Advances each target's search by the last pass, or begins it if the mode gives the number of neighbours.</summary>
    public static void Step(Launch<Lane> launch)
    {
        int target = PairKernel.OwnTarget(launch);
        if (target < 0)
            return;
        Slots<Lane> fields = new(launch.TargetFields, target, launch.Targets);
        LimitSearch search = LimitSearch.Begin(launch.Mode, launch.Sources, 1);
        if (launch.Mode == 0)
        {
            PivotCount<Lane> found = Read(launch, target);
            search = LimitSearch.Read(fields, 1);
            search.Advance(found.Count.Value, found.Below.Value, found.Above.Value);
        }

        search.Write(fields, 1);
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
