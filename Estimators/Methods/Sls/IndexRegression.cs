using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The leave-one-out kernel regression of the outcome on an index, with its derivatives.</summary>
/// <param name="Fitted">Ê_i.</param>
/// <param name="Slopes">For each direction v in which the index can move, the derivative of Ê_i along it.</param>
/// <param name="Empty">The rows that had no neighbour.</param>
internal sealed record IndexRegression(double[] Fitted, double[][] Slopes, int Empty)
{
    // Each direction takes two columns, and eight fill a vector.
    private const int DirectionsAtOnce = 4;

    /// <param name="smoother">Smooths over the index.</param>
    /// <param name="bandwidth">The smoother's.</param>
    /// <param name="y">The outcome.</param>
    /// <param name="weights">All positive.</param>
    /// <param name="directions">Columns.</param>
    /// <param name="range">Of the outcome over all rows, trimmed ones included.</param>
    public static IndexRegression Of(
        Smoother smoother,
        double bandwidth,
        double[] y,
        double[] weights,
        double[][] directions,
        (double Low, double High) range
    )
    {
        (double lowest, double highest) = range;
        double mean = y.Average();
        double[] weighted = Columns.Of(y.Length, i => weights[i] * (y[i] - mean));
        double[][] level = smoother.Sums([weights, weighted], leaveOut: true);
        double[] mass = level[0],
            centred = Columns.Of(y.Length, i => mass[i] > 0 ? level[1][i] / mass[i] : 0);

        // With a_i = Σ_j k′_ij W_j (y_j − Ê_i)(v_i − v_j) / (h Σ_j k_ij W_j), the constant direction gives the factor of v_i.
        List<double[]> slopes = [];
        double[]? own = null;
        foreach (
            double[]?[] some in directions
                .Select(double[]? (direction) => direction)
                .Prepend(null)
                .Take(directions.Length == 0 ? 0 : int.MaxValue)
                .Chunk(DirectionsAtOnce)
        )
        {
            double[]?[] moves = Array.ConvertAll(some, direction => direction?.Centred());
            double[][] sums = smoother.Sums(
                [
                    .. moves.SelectMany(move =>
                        move is null ? [weights, weighted] : new[] { weights.Times(move), weighted.Times(move) }
                    ),
                ],
                PairWeight.Slope,
                leaveOut: true
            );
            foreach ((int k, double[]? move) in moves.Index())
            {
                double[] term = sums[2 * k + 1],
                    plain = sums[2 * k];
                for (int i = 0; i < term.Length; i++)
                    term[i] = mass[i] > 0 ? (term[i] - centred[i] * plain[i]) / mass[i] / bandwidth : 0;
                for (int i = 0; move is not null && i < term.Length; i++)
                    term[i] = move[i] * own![i] - term[i];
                if (move is null)
                    own = term;
                else
                    slopes.Add(term);
            }
        }

        // A row without neighbours gets the worst possible fit, so that a search cannot gain by isolating rows.
        return new(Columns.Of(y.Length, i => mass[i] > 0 ? centred[i] + mean
                : y[i] <= 0.5 * (lowest + highest) ? highest
                : lowest), [.. slopes], mass.Count(total => !(total > 0)));
    }
}
