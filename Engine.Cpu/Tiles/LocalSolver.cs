using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Series;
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

    /// <summary>Solves the sites of a tile against all the rows that they reach, or one of so many parts.</summary>
    [MethodImpl(HotLoop)]
    public void SolveTile(
        Records targets,
        int tile,
        MomentRecords sources,
        double reach,
        Block result,
        int part = 0,
        int parts = 1
    )
    {
        int[] tiles = sources.Reached(targets.Points, tile, reach);
        int[] nearer = new int[tiles.Length];
        Span<int> members = targets.Members(tile, stackalloc int[Points.TileSize]);
        for (int first = part * Lanes; first < members.Length; first += parts * Lanes)
        {
            int end = Math.Min(first + Lanes, members.Length);
            Span<int> batch = members[first..end];

            // A vector's box is smaller than its tile's.
            Box box = new(targets.Points, batch);
            int count = 0;
            foreach (int other in tiles)
            {
                nearer[count] = other;
                count += sources.Records.Points.Reaches(other, box, reach) ? 1 : 0;
            }

            Span<double> records = result.Slice(batch[0], batch[^1] + 1);
            Solve(targets, batch, sources, nearer.AsSpan(0, count), series: null, records);
        }
    }

    public void Dispose() => Memory.Dispose();
}
