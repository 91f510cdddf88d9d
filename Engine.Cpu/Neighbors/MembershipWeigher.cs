using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Engine.Cpu.Neighbors;

/// <summary>The fields that follow the coordinates in the records of a <see cref="MembershipWeigher{T}"/>.</summary>
internal static class NeighborField
{
    public const int Row = 0;
    public const int Offset = 1;
    public const int Limit = 2;
    public const int KeyLimit = 3;
    public const int Count = 4;
}

/// <summary>Weight 1 for the pairs in a relation, else 0. Keys are compared only if some row's limit is tied.</summary>
internal sealed unsafe class MembershipWeigher<T>(Weigher distances, NeighborRelation relation, int rowCount, bool tied)
    : Weigher
    where T : unmanaged, IVector<T>
{
    [MethodImpl(HotLoop)]
    public override void Weigh(void* targets, int lanes, Records sources, int first, int count, void* tile)
    {
        distances.Weigh(targets, lanes, sources, first, count, tile);

        int vectors = lanes / T.Count;
        int dimensions = sources.Points.Dimensions;
        int width = sources.Width;
        bool byTargetLimit = relation != NeighborRelation.Transposed;
        bool bySourceLimit = relation != NeighborRelation.Nearest;
        T rows = T.Of(rowCount);
        for (int v = 0; v < vectors; v++)
        {
            T* target = (T*)targets + dimensions * vectors + v;
            T* pair = (T*)tile + v;
            T row = target[NeighborField.Row * vectors];
            T offset = target[NeighborField.Offset * vectors];
            T limit = target[NeighborField.Limit * vectors];
            T keyLimit = target[NeighborField.KeyLimit * vectors];
            double* source = (double*)sources.At(first) + dimensions;
            for (int j = 0; j < count; j++, source += width, pair += vectors)
            {
                T distance = *pair;
                T inside = T.Of(1);

                // Is the source among the target's nearest?
                if (byTargetLimit)
                {
                    if (tied)
                    {
                        T key = NeighborRule<T>.TieKey(T.Broadcast(source, NeighborField.Row), offset, rows);
                        inside = NeighborRule<T>.Within(distance, key, limit, keyLimit);
                    }
                    else
                    {
                        inside = T.IfLess(limit, distance, default, inside);
                    }
                }

                // Is the target among the source's nearest?
                if (bySourceLimit)
                {
                    T sourceLimit = T.Broadcast(source, NeighborField.Limit);
                    if (tied)
                    {
                        T key = NeighborRule<T>.TieKey(row, T.Broadcast(source, NeighborField.Offset), rows);
                        T sourceKeyLimit = T.Broadcast(source, NeighborField.KeyLimit);
                        inside *= NeighborRule<T>.Within(distance, key, sourceLimit, sourceKeyLimit);
                    }
                    else
                    {
                        inside = T.IfLess(sourceLimit, distance, default, inside);
                    }
                }

                *pair = inside;
            }
        }
    }
}
