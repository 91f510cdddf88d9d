using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GpuEstim.Engine.Contract;
using static GpuEstim.Engine.Arithmetic.Jit;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>
/// An approximate Cholesky factor of a graph's Laplacian, about as large as the graph. Vertices with few edges go
/// first and are eliminated exactly, so leaves, trees and chains cost no iterations. Nothing in it is a difference,
/// so weights may be as unequal as they like.
/// </summary>
internal sealed class LaplacianFactor
{
    // So few vertices are eliminated exactly, whatever their edges.
    private const int ExactCore = 64;

    // The limit on a vertex's edges rises when a round eliminates less than this share of those left.
    private const double LeastProgress = 0.1;

    // For each vertex in the order of elimination: its pivot, and its neighbours with their shares of the pivot.
    private readonly List<int> _vertices = [];
    private readonly List<double> _inversePivots = [];
    private readonly List<int> _firstNeighbor = [0];
    private readonly List<int> _neighbors = [];
    private readonly List<double> _shares = [];

    /// <summary>Uses the graph up.</summary>
    public LaplacianFactor(LevelGraph graph, Workers workers)
    {
        Star star = new(graph.Size);
        List<int> left = graph.Members;
        int mostEdges = 2;
        while (left.Count > 0)
        {
            workers.ThrowIfCancelled();
            List<int> passedOver = [];
            foreach (int vertex in left)
            {
                if (graph.Degree(vertex) <= mostEdges)
                    Eliminate(graph, vertex, star);
                else
                    passedOver.Add(vertex);
            }

            if (passedOver.Count > (1 - LeastProgress) * left.Count)
                mostEdges += 1 + mostEdges / 4;
            left = passedOver;
        }
    }

    /// <summary>Solves in place. The last vertex of each connected part gets zero.</summary>
    [MethodImpl(HotLoop)]
    public void Solve(Four[] values)
    {
        ReadOnlySpan<int> vertices = CollectionsMarshal.AsSpan(_vertices);
        ReadOnlySpan<int> first = CollectionsMarshal.AsSpan(_firstNeighbor);
        ReadOnlySpan<int> neighbors = CollectionsMarshal.AsSpan(_neighbors);
        ReadOnlySpan<double> shares = CollectionsMarshal.AsSpan(_shares);
        for (int step = 0; step < vertices.Length; step++)
        {
            Four own = values[vertices[step]];
            for (int k = first[step]; k < first[step + 1]; k++)
                values[neighbors[k]] += shares[k] * own;
        }

        for (int step = vertices.Length - 1; step >= 0; step--)
        {
            Four own = values[vertices[step]] * _inversePivots[step];
            for (int k = first[step]; k < first[step + 1]; k++)
                own += shares[k] * values[neighbors[k]];
            values[vertices[step]] = own;
        }
    }

    [MethodImpl(HotLoop)]
    private void Eliminate(LevelGraph graph, int vertex, Star star)
    {
        graph.Remove(vertex, star);
        _vertices.Add(vertex);
        _inversePivots.Add(star.Count == 0 ? 0 : 1 / star.Total);
        _neighbors.AddRange(star.Ends);
        foreach (double weight in star.Weights)
            _shares.Add(weight / star.Total);
        _firstNeighbor.Add(_neighbors.Count);
        graph.LinkEnds(star, exactly: graph.Members.Count - _vertices.Count < ExactCore);
    }
}
