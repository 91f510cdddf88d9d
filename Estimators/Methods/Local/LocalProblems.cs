using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>
/// The local problems max_λ Σ_j w_ij ρ(λ'g_j) of one divergence. At γ = 1 ρ is a parabola, and everything follows
/// from plain kernel sums.
/// </summary>
internal sealed class LocalProblems(Neighborhoods neighborhoods, double gamma)
{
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

        double[][] means = neighborhoods.Means([.. g, .. RowMatrices.Outer(g)]);
        double[][] lambda = new RowMatrices(means[g.Length..]).Inverse().Apply(means[..g.Length]);
        double[] none = new double[g[0].Length];
        return new(neighborhoods.Mass, Columns.RowDot(lambda, means[..g.Length]).Times(0.5), none, none, lambda);
    }

    /// <summary>See <see cref="Smoother.TiltedSums"/>.</summary>
    public double[][] TiltedSums(LocalSolution solution, double[][] g, double[][] columns, bool bend, bool transposed)
    {
        if (gamma != 1)
            return Smoother.TiltedSums(Divergence, solution.Lambda, g, columns, bend, transposed);
        if (bend)
            return Smoother.Sums(columns);
        (double[][] own, double[][] other) = transposed ? (g, solution.Lambda) : (solution.Lambda, g);
        double[][] sums = Smoother.Sums([.. columns, .. columns.SelectMany(other.Times)]);
        return [.. Columns.RowDots(sums[columns.Length..], own).Select((tilt, c) => sums[c].Add(-1, tilt))];
    }

    /// <summary>Gives w_ij ρ′(λ_i'g_j) over j for a row i, scaled to sum to one. It needs no engine.</summary>
    public Func<int, double[]> Probabilities(double[][] lambda, double[][] g)
    {
        (KernelSpace smoothing, Divergence divergence) = (neighborhoods.Smoothing, Divergence);
        return i =>
        {
            Func<double, double> profile = smoothing.Kernel.Profile();
            double[] tilted = Columns.Of(smoothing.Rows, j =>
            {
                double weight = smoothing.Groups?[i] == smoothing.Groups?[j] ? 1 : 0,
                    argument = 0;
                for (int c = 0; c < smoothing.Values.Length; c++)
                    weight *= profile((smoothing.Values[c][i] - smoothing.Values[c][j]) / smoothing.Bandwidths[c]);
                for (int a = 0; a < g.Length; a++)
                    argument += lambda[a][i] * g[a][j];
                return weight * divergence.At(argument).Slope.Value;
            });
            return tilted.Sum() is > 1e-9 and double total
                ? tilted.Times(1 / total)
                : throw new InputException(
                    $"No distribution on the neighbours of row {i} meets the moment restriction. Widen the bandwidth."
                );
        };
    }
}
