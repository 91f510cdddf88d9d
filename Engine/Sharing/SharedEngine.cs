using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Engine.Sharing;

/// <summary>Gives each member of a team a run of target rows. Every member holds all the data.</summary>
/// <param name="engines">Those of this process: one for a rank, or one for each card.</param>
/// <param name="team">Runs the shares and brings their results together.</param>
/// <param name="device">What to call them all, if not by the first one's name.</param>
internal sealed class SharedEngine(IEngine[] engines, ITeam team, string? device = null) : IEngine
{
    public string Device => device ?? engines[0].Device;

    public Precision Precision => engines[0].Precision;

    /// <summary>Opens something for each item. If one fails, those before it are disposed of.</summary>
    public static TOpened[] OpenEach<TItem, TOpened>(TItem[] items, Func<TItem, TOpened> open)
        where TOpened : IDisposable
    {
        List<TOpened> opened = [];
        try
        {
            foreach (TItem item in items)
                opened.Add(open(item));
            return [.. opened];
        }
        catch
        {
            opened.ForEach(one => one.Dispose());
            throw;
        }
    }

    public IKernelSession Load(Geometry geometry) =>
        new KernelSession(OpenEach(engines, engine => engine.Load(geometry)), geometry, team);

    public INeighborSession Load(NeighborLayout layout)
    {
        Shares shares = new(team, layout.Rows, layout.Rows, reach: double.PositiveInfinity);
        return new NeighborSession(OpenEach(engines, engine => engine.Load(layout)), shares);
    }

    public void Dispose() => Array.ForEach(engines, engine => engine.Dispose());

    private sealed class KernelSession(IKernelSession[] inner, Geometry geometry, ITeam team) : IKernelSession
    {
        private readonly Shares _sites = new(team, geometry.Sites, geometry.Rows, geometry.Reach(PairWeight.Kernel));
        private readonly Shares _rows = new(team, geometry.Rows, geometry.Sites, geometry.Reach(PairWeight.Kernel));

        public Routes Routes => inner.Aggregate(Routes.None, (routes, session) => routes | session.Routes);

        public void Sums(PairWeight weight, Block values, Block result, TileRange sites) =>
            _sites.Run(sites, result, (k, own) => inner[k].Sums(weight, values, result, own));

        public void CrossSums(PairWeight weight, bool transposed, Block values, Block result, TileRange targets)
        {
            Shares shares = transposed ? _rows : _sites;
            shares.Run(targets, result, (k, own) => inner[k].CrossSums(weight, transposed, values, result, own));
        }

        public void Multipliers(Divergence divergence, Block moments, Block result, TileRange sites) =>
            _sites.Run(sites, result, (k, own) => inner[k].Multipliers(divergence, moments, result, own));

        public void TiltedSums(Tilting tilting, Block values, Block result, TileRange targets)
        {
            Shares shares = tilting.Transposed ? _rows : _sites;
            shares.Run(targets, result, (k, own) => inner[k].TiltedSums(tilting, values, result, own));
        }

        public void Dispose() => Array.ForEach(inner, session => session.Dispose());
    }

    private sealed class NeighborSession(INeighborSession[] inner, Shares shares) : INeighborSession
    {
        public void Limits(int neighbors, Block result, TileRange rows) =>
            shares.Run(rows, result, (k, own) => inner[k].Limits(neighbors, result, own));

        public void Sums(NeighborRelation relation, Block limits, Block values, Block result, TileRange rows) =>
            shares.Run(rows, result, (k, own) => inner[k].Sums(relation, limits, values, result, own));

        public void Dispose() => Array.ForEach(inner, session => session.Dispose());
    }
}
