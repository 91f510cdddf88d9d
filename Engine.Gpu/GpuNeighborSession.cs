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
    private readonly Resident<DoubleLane> _rows = new(launcher, layout.Rows);

    public void Limits(int neighbors, Block result, TileRange rows)
    {
        using Block offsets = Fields(limits: null);
        Operation<DoubleLane> operation = new(WithAllRows(rows))
        {
            Mode = neighbors,
            LeavesOut = true,
            OfTargets = offsets,
        };

        // Each target keeps a LimitSearch, and each pass finds a PivotCount. A search always ends.
        Iteration search = new(
            Opening: null,
            Pass: _kernels.NeighborCounts,
            AddParts: null,
            Step: KernelCatalog.NeighborStep,
            Fields: LimitSearch.Length,
            Sums: NeighborKernels.SumCount,
            MostPasses: int.MaxValue
        );
        launcher.Guard(() => _workspace.Iterate(operation, search, result));
    }

    public void Sums(NeighborRelation relation, Block limits, Block values, Block result, TileRange rows)
    {
        using Block fields = Fields(limits);
        Operation<DoubleLane> operation = new(WithAllRows(rows))
        {
            Mode = (int)relation,
            LeavesOut = true,
            OfTargets = fields,
            OfSources = fields,
        };
        launcher.Guard(() => _workspace.Sum(operation, _kernels.NeighborSums, values, result));
    }

    public void Dispose() => _rows.Dispose();

    private Pairing<DoubleLane> WithAllRows(TileRange rows) => new(_rows, _rows, rows, double.PositiveInfinity);

    // Each row's offset, and then its limits if they are known.
    private Block Fields(Block? limits)
    {
        int limitWidth = limits?.Width ?? 0;
        Block fields = new(layout.Rows.Count, NeighborFields.Limit + limitWidth);
        for (int i = 0; i < fields.Rows; i++)
        {
            fields[i, NeighborFields.Offset] = layout.Offsets[i];
            for (int c = 0; c < limitWidth; c++)
                fields[i, NeighborFields.Limit + c] = limits![i, c];
        }

        return fields;
    }
}
