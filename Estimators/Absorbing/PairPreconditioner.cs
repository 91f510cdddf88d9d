using System.Buffers;
using System.Runtime.CompilerServices;
using GpuEstim.Engine.Contract;
using static GpuEstim.Engine.Arithmetic.Jit;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>
/// Solves the problems of pairs of effects, nearly, and adds the answers up. The normal equations of a pair are the
/// Laplacian of a graph, whose factor is the nearer to exact the worse the graph is connected.
/// </summary>
internal sealed class PairPreconditioner : IPreconditioner
{
    // An effect with so few levels, such as years, costs few iterations, so it is paired with the groups alone.
    private const int FewLevels = 50;

    // In pair terms, by which Workers decides to wake its threads.
    private const double CostPerCell = 100;

    private readonly int[] _firstLevel;
    private readonly List<Pair> _pairs = [];
    private readonly LaplacianFactor[] _factors;

    public PairPreconditioner(ReducedSystem system, Workers workers)
    {
        Cells cells = system.Cells;
        for (int e = 0; e < cells.Others.Length; e++)
        {
            _pairs.Add(new(e, null));
            for (int f = e + 1; f < cells.Others.Length; f++)
            {
                if (cells.Others[f].Count > FewLevels)
                    _pairs.Add(new(e, f));
            }
        }

        _firstLevel = cells.FirstLevel;
        _factors = new LaplacianFactor[_pairs.Count];
        workers.For(_pairs.Count, CostPerCell * cells.Count, k =>
        {
            Pair pair = _pairs[k];
            LevelGraph graph = pair.Second is { } second
                ? BetweenEffects(system, pair.First, second)
                : ThroughGroups(system, pair.First);
            _factors[k] = new LaplacianFactor(graph, workers);
        });
    }

    public int MostSlowSteps => 10_000;

    public void Apply(Four[] gradient, Four[] scaled)
    {
        Array.Clear(scaled);
        Four[] work = ArrayPool<Four>.Shared.Rent(gradient.Length);
        for (int k = 0; k < _pairs.Count; k++)
        {
            // Raising one effect and lowering the other leaves a cell's fit alone, so the second changes its sign.
            Range first = LevelsOf(_pairs[k].First);
            Range second = _pairs[k].Second is { } effect ? LevelsOf(effect) : default;
            work.AsSpan(first).Clear();
            work.AsSpan(second).Clear();
            Lanes.Add(work.AsSpan(first), Four.One, gradient.AsSpan(first));
            Lanes.Add(work.AsSpan(second), -Four.One, gradient.AsSpan(second));
            _factors[k].Solve(work);
            Lanes.Add(scaled.AsSpan(first), Four.One, work.AsSpan(first));
            Lanes.Add(scaled.AsSpan(second), -Four.One, work.AsSpan(second));
        }

        ArrayPool<Four>.Shared.Return(work);
    }

    // Eliminating a mover links the levels that it visits.
    [MethodImpl(HotLoop)]
    private static LevelGraph ThroughGroups(ReducedSystem system, int effect)
    {
        Cells cells = system.Cells;
        LevelGraph graph = new(cells.LevelCount);
        graph.Include(cells.FirstLevel[effect], cells.FirstLevel[effect + 1]);
        Star star = new(cells.LevelCount);
        foreach (int group in cells.Movers)
        {
            star.Clear();
            for (int cell = cells.FirstCell[group]; cell < cells.FirstCell[group + 1]; cell++)
                star.Add(cells.LevelOf(cell, effect), system.CellWeights[cell]);
            graph.LinkEnds(star, exactly: false);
        }

        return graph;
    }

    [MethodImpl(HotLoop)]
    private static LevelGraph BetweenEffects(ReducedSystem system, int first, int second)
    {
        Cells cells = system.Cells;
        LevelGraph graph = new(cells.LevelCount);
        graph.Include(cells.FirstLevel[first], cells.FirstLevel[first + 1]);
        graph.Include(cells.FirstLevel[second], cells.FirstLevel[second + 1]);
        foreach (int group in cells.Movers)
        {
            for (int cell = cells.FirstCell[group]; cell < cells.FirstCell[group + 1]; cell++)
                graph.Link(cells.LevelOf(cell, first), cells.LevelOf(cell, second), system.CellWeights[cell]);
        }

        return graph;
    }

    private Range LevelsOf(int effect) => _firstLevel[effect].._firstLevel[effect + 1];

    /// <summary>Two of the other effects, or with no second, one of them and the groups.</summary>
    private sealed record Pair(int First, int? Second);
}
