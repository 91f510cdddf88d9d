using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Gpu;

/// <summary>Kernel sums and local multipliers on a device.</summary>
internal sealed class GpuKernelSession<T> : IKernelSession
    where T : unmanaged, IScalarLane<T>
{
    private readonly Launcher _launcher;
    private readonly Geometry _geometry;
    private readonly KernelCatalog _kernels;
    private readonly Workspace<T> _workspace;
    private readonly Resident<T> _sites,
        _rows;

    public GpuKernelSession(Launcher launcher, Geometry geometry)
    {
        (_launcher, _geometry) = (launcher, geometry);
        _kernels = new(typeof(T), geometry.Sites.Dimensions);
        _workspace = new(launcher);
        _sites = new(launcher.Accelerator, geometry.Sites);
        _rows = geometry.Rows == geometry.Sites ? _sites : new(launcher.Accelerator, geometry.Rows);
    }

    public Routes Routes => _geometry.Dense ? Routes.Dense : Routes.Tiles;

    private double Reach => _geometry.Reach(PairWeight.Kernel);

    public void Sums(PairWeight weight, Block values, Block result, TileRange sites) =>
        _launcher.Guard(() =>
            _workspace.Sum(
                new(_sites, _sites, sites, _geometry.Reach(weight)),
                width => _kernels.Sums(_geometry.Kernel, weight, width),
                default,
                null,
                null,
                values,
                result
            )
        );

    public void Multipliers(Divergence divergence, Block moments, Block result, TileRange sites) =>
        _launcher.Guard(() =>
        {
            int q = moments.Width;
            Iteration newton = new(
                _kernels.Moments(_geometry.Kernel, q),
                _kernels.Trial(_geometry.Kernel, divergence, q),
                _kernels.NewtonStep(q),
                Fields: MultiplierRecord.Lambda + 2 * q + 2,
                Totals: 3 + q + q * (q + 1) / 2,
                NewtonState.MostPasses
            );
            _workspace.Iterate(
                new(_sites, _rows, sites, Reach),
                newton,
                new() { Rho = new(divergence), Mode = 1 },
                null,
                moments,
                result
            );
        });

    public void TiltedSums(Tilting tilting, Block values, Block result, TileRange targets) =>
        _launcher.Guard(() =>
            _workspace.Sum(
                tilting.Transposed ? new(_rows, _sites, targets, Reach) : new(_sites, _rows, targets, Reach),
                width => _kernels.TiltedSums(_geometry.Kernel, tilting.Divergence, tilting.Moments.Width, width),
                new() { Rho = new(tilting.Divergence), Mode = tilting.Bend ? 1 : 0 },
                tilting.OfTargets,
                tilting.OfSources,
                values,
                result
            )
        );

    public void Dispose()
    {
        _workspace.Dispose();
        _sites.Dispose();
        _rows.Dispose();
    }
}
