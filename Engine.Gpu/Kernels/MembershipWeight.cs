using GpuEstim.Engine.Contract;
using Lane = GpuEstim.Engine.Arithmetic.DoubleLane;
using Rule = GpuEstim.Engine.Neighbors.NeighborRule<GpuEstim.Engine.Arithmetic.DoubleLane>;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>Weight 1 for the pairs in the <see cref="NeighborRelation"/> that the mode gives, and else 0.</summary>
internal struct MembershipWeight<TDistance> : IPairWeight<Lane>
    where TDistance : struct, IPairWeight<Lane>
{
    private TDistance _distance;
    private Lane _row;
    private Lane _offset;
    private Lane _limit;
    private Lane _keyLimit;

    public static int Slots => TDistance.Slots + NeighborFields.Count;

    public void Begin(in Launch<Lane> launch, int target)
    {
        Slots<Lane> fields = new(launch.TargetFields, target, launch.Targets);
        _row = new(target);
        _offset = fields.Get(NeighborFields.Offset);
        _limit = fields.Get(NeighborFields.Limit);
        _keyLimit = fields.Get(NeighborFields.KeyLimit);
        _distance.Begin(launch, target);
    }

    public Lane Of(in Launch<Lane> launch, in Pair<Lane> pair)
    {
        Lane distance = _distance.Of(launch, pair);
        Lane rows = new(launch.Sources);
        Lane inside = new(1);

        // Is the source among the target's nearest?
        if (launch.Mode != (int)NeighborRelation.Transposed)
        {
            Lane key = Rule.TieKey(new(pair.Source), _offset, rows);
            inside = Rule.Within(distance, key, _limit, _keyLimit);
        }

        // Is the target among the source's?
        if (launch.Mode != (int)NeighborRelation.Nearest)
        {
            Lane key = Rule.TieKey(_row, pair.Get(TDistance.Slots + NeighborFields.Offset), rows);
            Lane limit = pair.Get(TDistance.Slots + NeighborFields.Limit);
            Lane keyLimit = pair.Get(TDistance.Slots + NeighborFields.KeyLimit);
            inside *= Rule.Within(distance, key, limit, keyLimit);
        }

        return inside;
    }
}
