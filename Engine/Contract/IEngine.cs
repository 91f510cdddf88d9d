using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Engine.Contract;

/// <summary>
/// A place where the O(n²) operations run. Each fills its result for a range of tiles of targets and touches no other
/// row, which is all that threads, short launches and MPI ranks need.
/// </summary>
internal interface IEngine : IDisposable
{
    /// <summary>Begins with cpu, cuda or opencl.</summary>
    string Device { get; }

    Precision Precision { get; }

    /// <summary>Keeps a set of conditioning points ready for many sums.</summary>
    IKernelSession Load(Geometry geometry);

    INeighborSession Load(NeighborLayout layout);
}

/// <summary>Kernel sums and local multipliers on one <see cref="Geometry"/>.</summary>
internal interface IKernelSession : IDisposable
{
    /// <summary>The routes that the sums have taken so far.</summary>
    Routes Routes { get; }

    /// <summary>result_s = Σ_{t≠s} weight(x_s − x_t) values_t, over sites.</summary>
    void Sums(PairWeight weight, Block values, Block result, TileRange sites);

    /// <summary>
    /// On anchors: result_s = Σ_j weight(x_s − x_j) values_j over all rows j, or if transposed the sum over sites for
    /// each row. The weight is K or K², and no pair is left out.
    /// </summary>
    void CrossSums(PairWeight weight, bool transposed, Block values, Block result, TileRange targets);

    /// <summary>For each site, a <see cref="MultiplierRecord"/> of the λ that maximises Σ_j K ρ(λ'g_j).</summary>
    void Multipliers(Divergence divergence, Block moments, Block result, TileRange sites);

    /// <summary>Kernel sums with each pair also weighted by ρ′ or −ρ″ at λ'g, for gradients and Hessians.</summary>
    void TiltedSums(Tilting tilting, Block values, Block result, TileRange targets);
}

/// <summary>Nearest neighbours on one <see cref="NeighborLayout"/>.</summary>
internal interface INeighborSession : IDisposable
{
    /// <summary>For each row, the squared distance and tie key that bound its k nearest rows.</summary>
    void Limits(int neighbors, Block result, TileRange rows);

    /// <summary>result_i = Σ_j values_j over the rows j that stand in <paramref name="relation"/> to i.</summary>
    void Sums(NeighborRelation relation, Block limits, Block values, Block result, TileRange rows);
}
