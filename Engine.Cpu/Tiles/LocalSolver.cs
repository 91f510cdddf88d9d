using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Shortcuts;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// Solves the local problems of one vector of targets at a time. It keeps their weights between Newton steps,
/// so each thread has a solver of its own.
/// </summary>
internal abstract class LocalSolver : IDisposable
{
    protected Scratch Memory { get; } = new();

    /// <summary>How many targets one call takes.</summary>
    public abstract int Lanes { get; }

    /// <summary>Writes a <see cref="MultiplierRecord"/> for each of <paramref name="members"/> in turn.</summary>
    /// <param name="targets">The sites.</param>
    /// <param name="members">Which of them to solve.</param>
    /// <param name="sources">Rows with their moments.</param>
    /// <param name="tiles">The tiles of sources within reach.</param>
    /// <param name="series">The other rows' share of the criterion, as a polynomial in λ.</param>
    /// <param name="records">The result.</param>
    public abstract void Solve(
        Records targets,
        ReadOnlySpan<int> members,
        MomentRecords sources,
        ReadOnlySpan<int> tiles,
        LocalSeries? series,
        Span<double> records
    );

    /// <summary>Solves every site of a tile against all the rows that it reaches.</summary>
    public void SolveTile(Records targets, int tile, MomentRecords sources, double reach, Block result)
    {
        int[] tiles = sources.Reached(targets.Points, tile, reach);
        Span<int> members = targets.Members(tile, stackalloc int[Points.TileSize]);
        for (int first = 0; first < members.Length; first += Lanes)
        {
            int end = Math.Min(first + Lanes, members.Length);
            Span<int> batch = members[first..end];
            Span<double> records = result.Slice(batch[0], batch[^1] + 1);
            Solve(targets, batch, sources, tiles, series: null, records);
        }
    }

    public void Dispose() => Memory.Dispose();
}
