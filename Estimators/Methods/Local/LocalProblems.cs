using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>
/// The local problems max_λ Σ_j w_ij ρ(λ'g_j) of one divergence. At γ = 1 ρ is a parabola, and everything follows
/// from plain kernel sums.
/// </summary>
internal sealed class LocalProblems(Neighborhoods neighborhoods, double gamma)
{
    // Tilted weights that sum to less than this are no distribution.
    private const double LeastTotal = 1e-9;

    public Neighborhoods Neighborhoods => neighborhoods;

    public Divergence Divergence { get; } = new(gamma, neighborhoods.Smoothing.Rows);

    private Smoother Smoother => neighborhoods.Smoother;

    public LocalSolution Solve(double[][] g)
    {
        if (gamma != 1)
        {
            LocalSolution solution = Smoother.Solve(Divergence, g);
            neighborhoods.Mass = solution.Mass;
            return solution;
        }

        // λ = V⁻¹m, and the maximum is ½ m'V⁻¹m.
        double[][] means = neighborhoods.Means([.. g, .. RowMatrices.Outer(g)]);
        double[][] m = means[..g.Length];
        double[][] lambda = new RowMatrices(means[g.Length..]).Inverse().Apply(m);
        double[] maxima = Columns.RowDot(lambda, m).Times(0.5);
        double[] none = new double[maxima.Length];
        return new(neighborhoods.Mass, maxima, none, none, lambda);
    }

    /// <summary>See <see cref="Smoother.TiltedSums"/>.</summary>
    public double[][] TiltedSums(LocalSolution solution, double[][] g, double[][] columns, bool bend, bool transposed)
    {
        if (gamma != 1)
            return Smoother.TiltedSums(Divergence, solution.Lambda, g, columns, bend, transposed);

        // −ρ″ is 1, and ρ′ is 1 − λ_i'g_j, of which one factor belongs to the row and can leave the sum.
        double[][] Sums(double[][] values) => transposed ? Smoother.TransposedSums(values) : Smoother.Sums(values);
        if (bend)
            return Sums(columns);

        double[][] own = transposed ? g : solution.Lambda;
        double[][] other = transposed ? solution.Lambda : g;
        double[][] sums = Sums([.. columns, .. columns.SelectMany(other.Times)]);
        double[][] tilts = Columns.RowDots(sums[columns.Length..], own);
        for (int c = 0; c < columns.Length; c++)
            sums[c].Add(-1, tilts[c]);
        return sums[..columns.Length];
    }

    /// <summary>Gives w_ij ρ′(λ_i'g_j) over j for a row i, scaled to sum to one. It outlives the run.</summary>
    public Func<int, double[]> Probabilities(double[][] lambda, double[][] g)
    {
        KernelSpace space = neighborhoods.Smoothing;
        Divergence divergence = Divergence;
        if (space.Anchors is not null)
            return row => Tilted(space, divergence, MultiplierOf(row, space, divergence, g), g, row);
        return row => Tilted(space, divergence, Array.ConvertAll(lambda, column => column[row]), g, row);
    }

    // A row that is no anchor has its local problem solved when it is asked for, as the one anchor among its cell.
    private static double[] MultiplierOf(int row, KernelSpace space, Divergence divergence, double[][] g)
    {
        int[] cell = Array.FindAll(Ordering.Identity(space.Rows), j => space.Groups?[j] == space.Groups?[row]);
        KernelSpace within = space.Select(cell);
        AnchorLayout layout = new([Array.IndexOf(cell, row)], Ordering.Identity(cell.Length));
        Geometry geometry = new(within.Values, within.Bandwidths, groups: null, within.Kernel, dense: false, layout);

        using Smoother smoother = new(EngineChoice.Host(new(threads: 1)), geometry);
        LocalSolution solution = smoother.Solve(
            divergence,
            Array.ConvertAll(g, moment => Geometry.Gather(moment, cell))
        );
        return Array.ConvertAll(solution.Lambda, column => column[0]);
    }

    private static double[] Tilted(KernelSpace space, Divergence divergence, double[] lambda, double[][] g, int i)
    {
        double[] tilted = space.WeightsAround(i);
        for (int j = 0; j < tilted.Length; j++)
        {
            double argument = 0;
            for (int a = 0; a < g.Length; a++)
                argument += lambda[a] * g[a][j];
            tilted[j] *= divergence.At(argument).Slope.Value;
        }

        double total = tilted.Sum();
        Require.That(
            total > LeastTotal,
            "invalid_data",
            $"No distribution on the neighbours of row {i} meets the moment restriction. Widen [[Bandwidth]]."
        );
        return tilted.Times(1 / total);
    }
}
