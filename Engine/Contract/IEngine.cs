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

internal interface IKernelSession : IDisposable
{
    /// <summary>The routes that the sums have taken so far.</summary>
    Routes Routes { get; }

    /// <summary>result_s = Σ_{t≠s} weight(x_s − x_t) values_t, over sites.</summary>
    void Sums(PairWeight weight, Block values, Block result, TileRange sites);

    /// <summary>For each site, the λ that maximises Σ_j K ρ(λ'g_j) over rows, as a <see cref="MultiplierRecord"/>.</summary>
    void Multipliers(Divergence divergence, Block moments, Block result, TileRange sites);

    /// <summary>Kernel sums with each pair also weighted by ρ′ or −ρ″ at λ'g: the terms of gradients and Hessians.</summary>
    void TiltedSums(Tilting tilting, Block values, Block result, TileRange targets);
}

internal interface INeighborSession : IDisposable
{
    /// <summary>For each row, the squared distance and tie key that bound its k nearest rows.</summary>
    void Limits(int neighbors, Block result, TileRange rows);

    /// <summary>result_i = Σ_j values_j over the rows j that stand in <paramref name="relation"/> to i.</summary>
    void Sums(NeighborRelation relation, Block limits, Block values, Block result, TileRange rows);
}

internal enum PairWeight
{
    Kernel,
    Squared,

    /// <summary>k′, in one dimension only.</summary>
    Slope,

    /// <summary>1{source ≤ target}.</summary>
    Below,

    /// <summary>1{source ≥ target}.</summary>
    Above,
}

internal enum NeighborRelation
{
    /// <summary>j is among the nearest of i.</summary>
    Nearest,

    /// <summary>i is among the nearest of j.</summary>
    Transposed,

    Mutual,
}

[Flags]
internal enum Routes
{
    None = 0,
    Dense = 1,
    Tiles = 2,
    RunningSums = 4,
    Interpolation = 8,
    Series = 16,
}

/// <param name="Divergence">Gives ρ.</param>
/// <param name="Lambda">One row per site.</param>
/// <param name="Moments">One row per row of data.</param>
/// <param name="Bend">Weigh by −ρ″ rather than ρ′.</param>
/// <param name="Transposed">Sum over sites for each row, rather than over rows for each site.</param>
internal sealed record Tilting(Divergence Divergence, Block Lambda, Block Moments, bool Bend, bool Transposed)
{
    public Block OfTargets => Transposed ? Moments : Lambda;

    public Block OfSources => Transposed ? Lambda : Moments;
}

/// <summary>The columns of the result of <see cref="IKernelSession.Multipliers"/>. λ takes the last q.</summary>
internal static class MultiplierRecord
{
    public const int Mass = 0,
        Value = 1,
        Continued = 2,
        Unsolved = 3,
        Lambda = 4;
}

/// <summary>Tiles <paramref name="First"/> up to, but not including, <paramref name="End"/>.</summary>
internal readonly record struct TileRange(int First, int End)
{
    public int Count => End - First;

    public bool Contains(int tile) => First <= tile && tile < End;
}
