using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>
/// The <see cref="ReducedSystem"/> of a second effect with few levels, formed in full and factored exactly. It is the
/// Laplacian of the links that the groups make between the levels. Nothing in the factor is a difference.
/// </summary>
internal sealed class DenseLaplacian
{
    // Each piece keeps a table of links of its own, which must cost little beside its rows.
    private const int LeastRowsInPiece = 16_384;

    // In the pair terms by which Workers decides to wake its threads.
    private const double RowCost = 15;

    private readonly int _size;

    // Row k holds level k's links to the later levels, and once it is eliminated, their shares of its pivot.
    private readonly double[] _links;
    private readonly double[] _inversePivots;

    public DenseLaplacian(SortedRows byGroup, Grouping levels, double[]? weights, Workers workers)
    {
        _size = levels.Count;
        _inversePivots = new double[_size];

        int groups = byGroup.Starts.Length - 1;
        int rows = byGroup.Rows.Length;
        int pieces = 1 + rows / Math.Max(LeastRowsInPiece, _size * _size);
        int FirstGroup(int piece) => (int)((long)groups * piece / pieces);
        double[][] ofPiece = new double[pieces][];
        workers.For(pieces, RowCost * rows, piece =>
            ofPiece[piece] = LinksThrough(byGroup, levels.OfRow, weights, FirstGroup(piece), FirstGroup(piece + 1))
        );

        _links = ofPiece[0];
        for (int piece = 1; piece < pieces; piece++)
            Sweeps.AddScaled(_links, 1, ofPiece[piece]);
        GatherBothDirections();
        for (int level = 0; level < _size; level++)
            Eliminate(level);
    }

    /// <summary>At least every element of the inverse. It is large where some levels are faintly linked.</summary>
    public double InverseBound => _inversePivots.Sum();

    /// <summary>Solves in place. The last level of each connected part gets zero.</summary>
    public void Solve(double[] values)
    {
        for (int level = 0; level < _size; level++)
            Sweeps.AddScaled(values.AsSpan(level + 1), values[level], LinksAfter(level));
        for (int level = _size - 1; level >= 0; level--)
        {
            double own = values[level] * _inversePivots[level];
            values[level] = Sweeps.AddDot(own, LinksAfter(level), values.AsSpan(level + 1));
        }
    }

    // A group links each two levels that it visits by w_i w_j / Σw, in one direction or the other.
    private double[] LinksThrough(SortedRows byGroup, int[] levelOf, double[]? weights, int firstGroup, int endGroup)
    {
        double[] links = new double[_size * _size];
        Star star = new(_size);
        for (int group = firstGroup; group < endGroup; group++)
        {
            star.Clear();
            foreach (int row in byGroup.Of(group))
                star.Add(levelOf[row], weights?[row] ?? 1);

            ReadOnlySpan<int> visited = star.Ends;
            ReadOnlySpan<double> masses = star.Weights;
            for (int i = 1; i < visited.Length; i++)
            {
                Span<double> fromLevel = links.AsSpan(visited[i] * _size, _size);
                double share = masses[i] / star.Total;
                for (int j = 0; j < i; j++)
                    fromLevel[visited[j]] += share * masses[j];
            }
        }

        return links;
    }

    private void GatherBothDirections()
    {
        for (int level = 0; level < _size; level++)
        {
            for (int later = level + 1; later < _size; later++)
                _links[level * _size + later] += _links[later * _size + level];
        }
    }

    // A level that is eliminated links its neighbours, just as a group does.
    private void Eliminate(int level)
    {
        Span<double> links = LinksAfter(level);
        double pivot = 0;
        foreach (double link in links)
            pivot += link;
        if (pivot == 0)
            return;

        _inversePivots[level] = 1 / pivot;
        for (int k = 0; k < links.Length; k++)
        {
            links[k] /= pivot;
            Sweeps.AddScaled(LinksAfter(level + 1 + k), links[k], links[(k + 1)..]);
        }
    }

    private Span<double> LinksAfter(int level) => _links.AsSpan(level * _size + level + 1, _size - level - 1);
}
