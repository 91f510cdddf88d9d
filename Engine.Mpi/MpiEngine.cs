using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Engine.Mpi;

/// <summary>
/// Gives each rank a run of target rows on any other engine, and gathers the results. Every rank holds all the data.
/// </summary>
internal sealed class MpiEngine(IEngine local, MpiWorld world) : IEngine
{
    public string Device => local.Device;

    public Precision Precision => local.Precision;

    public IKernelSession Load(Geometry geometry) => new KernelSession(local.Load(geometry), geometry, world);

    public INeighborSession Load(NeighborLayout layout)
    {
        Shares shares = new(world, layout.Rows, layout.Rows, reach: double.PositiveInfinity);
        return new NeighborSession(local.Load(layout), shares);
    }

    public void Dispose() => local.Dispose();

    private sealed class KernelSession(IKernelSession inner, Geometry geometry, MpiWorld world) : IKernelSession
    {
        private readonly Shares _sites = new(world, geometry.Sites, geometry.Rows, geometry.Reach(PairWeight.Kernel));
        private readonly Shares _rows = new(world, geometry.Rows, geometry.Sites, geometry.Reach(PairWeight.Kernel));

        public Routes Routes => inner.Routes;

        public void Sums(PairWeight weight, Block values, Block result, TileRange sites) =>
            _sites.Run(sites, result, own => inner.Sums(weight, values, result, own));

        public void CrossSums(PairWeight weight, bool transposed, Block values, Block result, TileRange targets)
        {
            Shares shares = transposed ? _rows : _sites;
            shares.Run(targets, result, own => inner.CrossSums(weight, transposed, values, result, own));
        }

        public void Multipliers(Divergence divergence, Block moments, Block result, TileRange sites) =>
            _sites.Run(sites, result, own => inner.Multipliers(divergence, moments, result, own));

        public void TiltedSums(Tilting tilting, Block values, Block result, TileRange targets)
        {
            Shares shares = tilting.Transposed ? _rows : _sites;
            shares.Run(targets, result, own => inner.TiltedSums(tilting, values, result, own));
        }

        public void Dispose() => inner.Dispose();
    }

    private sealed class NeighborSession(INeighborSession inner, Shares shares) : INeighborSession
    {
        public void Limits(int neighbors, Block result, TileRange rows) =>
            shares.Run(rows, result, own => inner.Limits(neighbors, result, own));

        public void Sums(NeighborRelation relation, Block limits, Block values, Block result, TileRange rows) =>
            shares.Run(rows, result, own => inner.Sums(relation, limits, values, result, own));

        public void Dispose() => inner.Dispose();
    }
}
