using System.Reflection;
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
    private readonly Resident<T> _sites;
    private readonly Resident<T> _rows;

    public GpuKernelSession(Launcher launcher, Geometry geometry)
    {
        _launcher = launcher;
        _geometry = geometry;
        _kernels = new(typeof(T), geometry.Sites.Dimensions);
        _workspace = new(launcher);
        _sites = new(launcher, geometry.Sites);
        _rows = geometry.Rows == geometry.Sites ? _sites : new(launcher, geometry.Rows);
    }

    public Routes Routes => _geometry.Dense ? Routes.Dense : Routes.Tiles;

    private double Reach => _geometry.Reach(PairWeight.Kernel);

    public void Sums(PairWeight weight, Block values, Block result, TileRange sites)
    {
        Pairing<T> pairing = new(_sites, _sites, sites, _geometry.Reach(weight));
        Operation<T> operation = new(pairing) { LeavesOut = true };
        MethodInfo KernelFor(int columns) => _kernels.Sums(_geometry.Kernel, weight, columns);
        _launcher.Guard(() => _workspace.Sum(operation, KernelFor, values, result));
    }

    public void CrossSums(PairWeight weight, bool transposed, Block values, Block result, TileRange targets)
    {
        Resident<T> to = transposed ? _rows : _sites;
        Resident<T> from = transposed ? _sites : _rows;
        Pairing<T> pairing = new(to, from, targets, Reach);
        Operation<T> operation = new(pairing);
        MethodInfo KernelFor(int columns) => _kernels.Sums(_geometry.Kernel, weight, columns);
        _launcher.Guard(() => _workspace.Sum(operation, KernelFor, values, result));
    }

    public void Multipliers(Divergence divergence, Block moments, Block result, TileRange sites)
    {
        Pairing<T> pairing = new(_sites, _rows, sites, Reach);
        Operation<T> operation = new(pairing)
        {
            Rho = new(divergence),
            Mode = Modes.Opening,
            OfSources = moments,
        };

        // Each target keeps a NewtonState, and each pass adds up its LocalSums.
        int q = moments.Width;
        Iteration newton = new(
            Opening: _kernels.Moments(_geometry.Kernel, q),
            Pass: _kernels.Trial(_geometry.Kernel, divergence, q),
            AddParts: KernelCatalog.AddParts(typeof(T)),
            Step: _kernels.NewtonStep(q),
            Fields: MultiplierRecord.Lambda + 2 * q + 2,
            Sums: 3 + q + q * (q + 1) / 2,
            NewtonState.MostPasses
        );
        _launcher.Guard(() => _workspace.Iterate(operation, newton, result));
    }

    public void TiltedSums(Tilting tilting, Block values, Block result, TileRange targets)
    {
        Resident<T> to = tilting.Transposed ? _rows : _sites;
        Resident<T> from = tilting.Transposed ? _sites : _rows;
        Pairing<T> pairing = new(to, from, targets, Reach);
        Operation<T> operation = new(pairing)
        {
            Rho = new(tilting.Divergence),
            Mode = tilting.Bend ? Modes.Bend : Modes.Slope,
            OfTargets = tilting.OfTargets,
            OfSources = tilting.OfSources,
        };
        MethodInfo KernelFor(int columns) =>
            _kernels.TiltedSums(_geometry.Kernel, tilting.Divergence, tilting.Moments.Width, columns);
        _launcher.Guard(() => _workspace.Sum(operation, KernelFor, values, result));
    }

    public void Dispose()
    {
        _sites.Dispose();
        _rows.Dispose();
    }
}
