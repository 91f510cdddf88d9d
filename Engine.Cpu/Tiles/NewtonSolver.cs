using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Series;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// The <see cref="LocalSolver"/> for one kind of lanes and one number of moments. It opens the search,
/// then alternates passes over the pairs with Newton steps until every lane has its maximum.
/// </summary>
internal sealed unsafe class NewtonSolver<T, TTuple, TTriangle> : LocalSolver
    where T : unmanaged, IVector<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
    where TTriangle : unmanaged, ITriangle<T, TTuple>
{
    // Where LocalSums writes each of its fields. The curvature follows the gradient.
    private const int LevelSlot = 0;
    private const int ExtraSlot = 1;
    private const int FourthSlot = 2;
    private const int GradientSlot = 3;

    // Bounds on the weights kept between passes, by one thread and by all. Those computed again are the same.
    private const int MostKeptTiles = 2048;
    private const long KeptBytes = 128 << 20;

    private readonly LocalPasses<T, TTuple, TTriangle> _passes;
    private readonly PowerSums<T>? _powers;

    public NewtonSolver(PairFormulas formulas, Points sources, int threads, Block? powerSums)
    {
        long affordable = KeptBytes / threads / (Points.TileSize * sizeof(T));
        int keptTiles = (int)Math.Min(Math.Min(sources.AllTiles.Count, MostKeptTiles), affordable);
        _passes = new(formulas, sources.Dimensions, keptTiles, Memory);
        _powers = powerSums is null ? null : new(powerSums, formulas.Divergence, Memory);
    }

    public override int Lanes => T.Count;

    private static int CurvatureSlot => GradientSlot + TTuple.Length;

    /// <summary>A state begins with the fields of a record, one vector each. A target's record is its lane.</summary>
    public static void WriteRecords(NewtonState<T, TTuple, TTriangle> state, Span<double> records)
    {
        int width = MultiplierRecord.Lambda + TTuple.Length;
        for (int lane = 0; lane < records.Length / width; lane++)
        {
            for (int field = 0; field < width; field++)
                records[lane * width + field] = Lane<T>.Get(&state, field * T.Count + lane);
        }
    }

    public override void Solve(
        Records targets,
        ReadOnlySpan<int> members,
        MomentRecords sources,
        ReadOnlySpan<int> tiles,
        LocalSeries? series,
        Span<double> records
    )
    {
        _passes.TakeTargets(targets, members);
        NewtonState<T, TTuple, TTriangle> state = default;
        if (series is not null)
        {
            for (int a = 0; a < TTuple.Length; a++)
                _passes.Lambda[a] = T.Of(series.Centre[a]);
            SearchWithSeries(ref state, sources, tiles, series);

            // Near an outlier's barrier the last step, taken unseen, can fall short. Here one more costs little.
            state.Lambda.Write(new VectorSlots<T>(_passes.Lambda), 0);
            SearchWithSeries(ref state, sources, tiles, series);
        }
        else if (_powers is not null)
        {
            _powers.Load(members);
            OpenWithPowers(ref state, _powers, sources.Largest(tiles));
            Search(ref state, sources, tiles, series: null);
        }
        else
        {
            _passes.Run(sources, tiles, opening: true);
            OpenFromTotals(ref state);
            Search(ref state, sources, tiles, series: null);
        }

        WriteRecords(state, records);
    }

    // The first trial is at the λ of the passes, and beats a value of −∞.
    private void SearchWithSeries(
        ref NewtonState<T, TTuple, TTriangle> state,
        MomentRecords sources,
        ReadOnlySpan<int> tiles,
        LocalSeries series
    )
    {
        state = default;
        Begin(ref state, series.Mass<T>(), T.Of(double.NegativeInfinity), searching: true);
        Search(ref state, sources, tiles, series);
    }

    private void Search(
        ref NewtonState<T, TTuple, TTriangle> state,
        MomentRecords sources,
        ReadOnlySpan<int> tiles,
        LocalSeries? series
    )
    {
        LocalSums<T, TTuple, TTriangle> sums = default;
        T* lambda = _passes.Lambda;
        T* totals = _passes.Totals;
        for (int pass = 0; pass < NewtonState.MostPasses && T.AnyLess(T.Of(0), state.Searching); pass++)
        {
            state.Trial().Write(new VectorSlots<T>(lambda), 0);
            _passes.Run(sources, tiles, opening: false);
            series?.AddAt(lambda, totals + LevelSlot, totals + GradientSlot, totals + CurvatureSlot);
            sums.Read(new VectorSlots<T>(totals));
            state.Advance(ref sums);
        }
    }

    // Places a search at the λ of the passes.
    private void Begin(ref NewtonState<T, TTuple, TTriangle> state, T mass, T value, bool searching)
    {
        state.Mass = mass;
        state.Value = value;
        state.Lambda.Read(new VectorSlots<T>(_passes.Lambda), 0);
        state.Searching = T.Of(searching ? 1 : 0);
        state.Stride = state.Searching;
    }

    private void OpenFromTotals(ref NewtonState<T, TTuple, TTriangle> state)
    {
        LocalSums<T, TTuple, TTriangle> sums = default;
        sums.Read(new VectorSlots<T>(_passes.Totals));
        state.Open(ref sums, _passes.Rho.MinusGamma);
    }

    private void OpenWithPowers(ref NewtonState<T, TTuple, TTriangle> state, PowerSums<T> powers, double largestMoment)
    {
        // The first five powers are what an opening pass would have summed.
        T* totals = _passes.Totals;
        totals[LevelSlot] = powers[0];
        totals[GradientSlot] = powers[1];
        totals[CurvatureSlot] = powers[2];
        totals[ExtraSlot] = powers[3];
        totals[FourthSlot] = powers[4];
        OpenFromTotals(ref state);

        // If the series can finish from that first step, no Newton pass is left to do.
        T lambda = state.Step.First;
        if (!powers.TrySolve(ref lambda, largestMoment, out T value))
            return;

        _passes.Lambda[0] = lambda;
        Begin(ref state, powers[0], value, searching: false);
    }
}
