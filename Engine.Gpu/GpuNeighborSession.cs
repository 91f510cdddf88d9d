using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Engine.Gpu;

/// <summary>Nearest neighbours on a device. Each pass computes the distances afresh, so memory stays linear.</summary>
internal sealed class GpuNeighborSession(Launcher launcher, NeighborLayout layout) : INeighborSession
{
    private readonly KernelCatalog _kernels = new(typeof(DoubleLane), layout.Rows.Dimensions);
    private readonly Workspace<DoubleLane> _workspace = new(launcher);
    private readonly Resident<DoubleLane> _rows = new(launcher.Accelerator, layout.Rows);

    public void Limits(int neighbors, Block result, TileRange rows) =>
        launcher.Guard(() =>
        {
            using Block offsets = Fields(null);
            Iteration search = new(
                null,
                _kernels.NeighborCounts,
                KernelCatalog.NeighborStep,
                Fields: 1 + LimitSearch.Length,
                Totals: 3,
                MostPasses: int.MaxValue - 1
            );
            _workspace.Iterate(
                new(_rows, _rows, rows, double.PositiveInfinity),
                search,
                new() { Mode = neighbors },
                offsets,
                null,
                result
            );
        });

    public void Sums(NeighborRelation relation, Block limits, Block values, Block result, TileRange rows) =>
        launcher.Guard(() =>
        {
            using Block fields = Fields(limits);
            _workspace.Sum(
                new(_rows, _rows, rows, double.PositiveInfinity),
                _kernels.NeighborSums,
                new() { Mode = (int)relation },
                fields,
                fields,
                values,
                result
            );
        });

    public void Dispose()
    {
        _workspace.Dispose();
        _rows.Dispose();
    }

    private Block Fields(Block? limits)
    {
        Block fields = new(layout.Rows.Count, 1 + (limits?.Width ?? 0));
        for (int i = 0; i < fields.Rows; i++)
        {
            fields[i, 0] = layout.Offsets[i];
            limits?.Slice(i, i + 1).CopyTo(fields.Slice(i, i + 1)[1..]);
        }

        return fields;
    }
}
