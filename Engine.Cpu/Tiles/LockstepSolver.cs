using System.Runtime.InteropServices;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// Solves the local problems of few sites among many rows. All sites take each Newton step together, so a pass can be
/// cut by its rows. That gives every thread work, and a stripe of rows serves many sites while it is in the cache.
/// </summary>
internal abstract class LockstepSolver
{
    /// <summary>Writes a <see cref="MultiplierRecord"/> for each site of the range.</summary>
    public abstract void Solve(TileRange range, Block result, Workers workers);
}

internal sealed unsafe class LockstepSolver<T, TTuple, TTriangle>(
    PairFormulas formulas,
    Records sites,
    MomentRecords rows,
    double reach
) : LockstepSolver
    where T : unmanaged, IVector<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
    where TTriangle : unmanaged, ITriangle<T, TTuple>
{
    // About how many passes a search takes, for the progress shown.
    private const double UsualPasses = 3;

    private static readonly int Slots = LocalSums<T, TTuple, TTriangle>.Length;

    private readonly RowStripes _stripes = new(rows.Records.Points, sites.Points.Count);

    public override void Solve(TileRange range, Block result, Workers workers)
    {
        List<Search> all = Searches(range);
        List<Search> open = all;
        for (int pass = 0; pass <= NewtonState.MostPasses && open.Count > 0; pass++)
        {
            double done = pass / Math.Max(UsualPasses, pass + 1);
            Pass(open, opening: pass == 0, workers.Part(done, 1 / Math.Max(UsualPasses, pass + 1)));
            open = open.FindAll(search => T.AnyLess(T.Of(0), search.State.Searching));
        }

        foreach (Search search in all)
        {
            Span<double> records = result.Slice(search.Members[0], search.Members[^1] + 1);
            NewtonSolver<T, TTuple, TTriangle>.WriteRecords(search.State, records);
        }
    }

    private List<Search> Searches(TileRange range)
    {
        List<Search> searches = [];
        Span<int> buffer = stackalloc int[Points.TileSize];
        for (int tile = range.First; tile < range.End; tile++)
        {
            Span<int> members = sites.Members(tile, buffer);
            for (int first = 0; first < members.Length; first += T.Count)
            {
                int[] own = members[first..Math.Min(first + T.Count, members.Length)].ToArray();
                TileRange group = rows.Records.Points.TilesOf(sites.Points.GroupOf(tile));
                searches.Add(new(own, new Box(sites.Points, own), group, new T[_stripes.Count * Slots]));
            }
        }

        return searches;
    }

    private void Pass(List<Search> searches, bool opening, Workers workers)
    {
        // A piece is a stripe of rows against about a tile of sites.
        int perBlock = Points.TileSize / T.Count;
        int blocks = (searches.Count + perBlock - 1) / perBlock;
        void DoPiece(int piece, Space space)
        {
            int first = piece % blocks * perBlock;
            for (int k = first; k < Math.Min(first + perBlock, searches.Count); k++)
                SumStripe(searches[k], stripe: piece / blocks, opening, space);
        }

        double cost = (double)searches.Count * T.Count * rows.Records.Points.Count;
        workers.For(_stripes.Count * blocks, cost, () => new Space(formulas, sites.Points.Dimensions), DoPiece);
        Workers.Current.For(searches.Count, searches.Count * _stripes.Count * Slots, k => Step(searches[k], opening));
    }

    [MethodImpl(HotLoop)]
    private void SumStripe(Search search, int stripe, bool opening, Space space)
    {
        TileRange tiles = _stripes.TilesOf(stripe);
        List<int> reached = space.Tiles;
        reached.Clear();
        for (int tile = Math.Max(tiles.First, search.Group.First); tile < Math.Min(tiles.End, search.Group.End); tile++)
        {
            if (rows.Records.Points.Reaches(tile, search.Box, reach))
                reached.Add(tile);
        }

        LocalPasses<T, TTuple, TTriangle> passes = space.Passes;
        passes.TakeTargets(sites, search.Members);
        search.State.Trial().Write(new VectorSlots<T>(passes.Lambda), 0);
        passes.Run(rows, CollectionsMarshal.AsSpan(reached), opening);
        new Span<T>(passes.Totals, Slots).CopyTo(search.Parts.AsSpan(stripe * Slots));
    }

    // Adds the stripes' sums in order, and moves the search on.
    private void Step(Search search, bool opening)
    {
        T* totals = stackalloc T[2 * Slots];
        new Span<T>(totals, 2 * Slots).Clear();
        AddParts(search.Parts, new(totals, totals + Slots));

        LocalSums<T, TTuple, TTriangle> sums = default;
        sums.Read(new VectorSlots<T>(totals));
        if (opening)
            search.State.Open(ref sums, T.Of(-formulas.Divergence.Gamma));
        else
            search.State.Advance(ref sums);
    }

    [MethodImpl(HotLoop)]
    private static void AddParts(T[] parts, CompensatedSlots<T> totals)
    {
        for (int first = 0; first < parts.Length; first += Slots)
        {
            for (int slot = 0; slot < Slots; slot++)
                totals.Put(slot, parts[first + slot]);
        }
    }

    /// <summary>One vector of sites, the tiles of their group's rows, and each stripe's latest sums.</summary>
    private sealed class Search(int[] members, Box box, TileRange group, T[] parts)
    {
        public NewtonState<T, TTuple, TTriangle> State;

        public int[] Members => members;

        public Box Box => box;

        public TileRange Group => group;

        public T[] Parts => parts;
    }

    /// <summary>What one thread holds. It keeps no weights.</summary>
    private sealed class Space : IDisposable
    {
        private readonly Scratch _memory = new();

        public Space(PairFormulas formulas, int dimensions) =>
            Passes = new(formulas, dimensions, keptTiles: 0, _memory);

        public LocalPasses<T, TTuple, TTriangle> Passes { get; }

        public List<int> Tiles { get; } = [];

        public void Dispose() => _memory.Dispose();
    }
}
