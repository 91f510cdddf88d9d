using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Engine.Sharing;

namespace GpuEstim.Estimators.Running;

/// <summary>Keeps on the CPU what it has a shortcut for, and sizes the rest for <see cref="AutoEngine"/>.</summary>
internal sealed class AutoKernelSession(AutoEngine.Twins<IKernelSession> twins, Geometry geometry) : IKernelSession
{
    private readonly IShortcuts _cpu = (IShortcuts)twins.OnCpu;

    // The pairs within the kernel's reach are counted at the first operation that has no shortcut.
    private double? _pairsOfSites;
    private double? _pairsWithRows;

    public Routes Routes => twins.OnCpu.Routes | (twins.OnGpu?.Routes ?? Routes.None);

    private double Reach => geometry.Reach(PairWeight.Kernel);

    public void Sums(PairWeight weight, Block values, Block result, TileRange sites)
    {
        void On(IKernelSession session) => session.Sums(weight, values, result, sites);
        if (_cpu.HasShortcut(weight))
        {
            On(twins.OnCpu);
            return;
        }

        Workload work = new(geometry.Sites, sites, geometry.Sites.Count, PairsOfSites(weight))
        {
            Columns = values.Width,
        };
        twins.Run(work, result, On);
    }

    public void CrossSums(PairWeight weight, bool transposed, Block values, Block result, TileRange targets)
    {
        void On(IKernelSession session) => session.CrossSums(weight, transposed, values, result, targets);
        twins.Run(Across(transposed, targets) with { Columns = values.Width }, result, On);
    }

    public void Multipliers(Divergence divergence, Block moments, Block result, TileRange sites)
    {
        void On(IKernelSession session) => session.Multipliers(divergence, moments, result, sites);
        if (_cpu.HasShortcut(moments))
            On(twins.OnCpu);
        else
            twins.Run(Across(transposed: false, sites) with { Passes = Workload.SearchPasses }, result, On);
    }

    public void TiltedSums(Tilting tilting, Block values, Block result, TileRange targets)
    {
        void On(IKernelSession session) => session.TiltedSums(tilting, values, result, targets);
        if (_cpu.HasShortcut(tilting.Moments))
            On(twins.OnCpu);
        else
            twins.Run(Across(tilting.Transposed, targets) with { Columns = values.Width }, result, On);
    }

    public void Dispose() => twins.Dispose();

    private double PairsOfSites(PairWeight weight)
    {
        // An indicator reaches farther than the kernel.
        if (geometry.Reach(weight) > Reach)
            return Shares.Pairs(geometry.Sites, geometry.Sites, geometry.Reach(weight));

        _pairsOfSites ??= Shares.Pairs(geometry.Sites, geometry.Sites, Reach);
        return _pairsOfSites.Value;
    }

    // From the rows to the sites, or back.
    private Workload Across(bool transposed, TileRange targets)
    {
        _pairsWithRows ??= Shares.Pairs(geometry.Sites, geometry.Rows, Reach);
        if (transposed)
            return new(geometry.Rows, targets, geometry.Sites.Count, _pairsWithRows.Value);
        return new(geometry.Sites, targets, geometry.Rows.Count, _pairsWithRows.Value);
    }
}
