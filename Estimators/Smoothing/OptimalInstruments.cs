using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>
/// Estimates of Newey's optimal instruments D(x)'V(x)⁻¹ that leave each row out of its own neighbourhood, and the
/// cross-validation criterion that chooses among them.
/// </summary>
internal sealed class OptimalInstruments
{
    // Cross-validation tries the rule's bandwidth, and so many steps of √2 to either side.
    private const int StepsEachWay = 4;

    private readonly double[][] _moments;
    private readonly double[][] _jacobian;
    private readonly RowMatrices _inverse;

    /// <param name="model">The model.</param>
    /// <param name="theta">A first estimate.</param>
    /// <param name="sumOthers">Weighted sums over each row's neighbours, without the row.</param>
    /// <param name="keepExogenous">Use a derivative that depends on the conditioning variables alone as it is.</param>
    public OptimalInstruments(
        BoundModel model,
        Vector theta,
        Func<double[][], double[][]> sumOthers,
        bool keepExogenous
    )
    {
        _moments = model.Moments(theta);
        _jacobian = model.Jacobian(theta);
        double[][] squares = RowMatrices.Outer(_moments);
        double[][] sums = sumOthers([.. squares, .. _jacobian, Columns.Constant(model.Rows, 1)]);
        double[][] squareSums = sums[..squares.Length];
        double[][] slopeSums = sums[squares.Length..^1];
        double[] mass = sums[^1];

        bool[] singular = new RowMatrices(squareSums).Inverse().Singular;
        Unusable = singular.Count(flag => flag);

        double[][] variances = new double[squares.Length][];
        for (int slot = 0; slot < variances.Length; slot++)
            variances[slot] = LocalMeans(squares[slot], squareSums[slot], mass, singular);
        _inverse = new RowMatrices(variances).Inverse();

        double[][] slopes = new double[_jacobian.Length][];
        for (int slot = 0; slot < slopes.Length; slot++)
        {
            bool isKept = keepExogenous && model.Exogenous[slot / model.MomentCount];
            slopes[slot] = isKept ? _jacobian[slot] : LocalMeans(_jacobian[slot], slopeSums[slot], mass, singular);
        }

        Fields = _inverse.Apply(slopes);
    }

    /// <summary>The stage of <see cref="ChooseBandwidth"/>, for a fit's plan.</summary>
    public static PlannedStage PlannedBandwidths => new("cross-validating", Steps: 2 * StepsEachWay + 1);

    /// <summary>V⁻¹D, one field for each parameter.</summary>
    public double[][] Fields { get; }

    /// <summary>The rows with no neighbour or a singular local variance.</summary>
    public int Unusable { get; }

    /// <summary>The candidate with the least cross-validation loss. Each passes through the run's journal.</summary>
    public static double Choose(
        Run run,
        IEnumerable<double> candidates,
        Matrix variance,
        Func<double, OptimalInstruments> build
    )
    {
        run.Stage("cross-validating");
        double[] grid = [.. candidates.Distinct()];
        double best = grid[0];
        double leastLoss = double.MaxValue;
        foreach (double candidate in run.Round(grid))
        {
            double loss = run.Journal.Remember([candidate], () => [build(candidate).Loss(variance)])[0];
            if (double.IsFinite(loss) && loss < leastLoss)
            {
                best = candidate;
                leastLoss = loss;
            }
        }

        return best;
    }

    /// <summary>The bandwidth that cross-validation picks, from a quarter to four times the rule's.</summary>
    public static KernelSpace ChooseBandwidth(
        Run run,
        KernelSpace rule,
        BoundModel model,
        Vector theta,
        Matrix variance,
        bool keepExogenous,
        bool quickly = false
    )
    {
        OptimalInstruments Build(Smoother smoother) =>
            new(model, theta, columns => smoother.Sums(columns, leaveOut: true), keepExogenous);

        // The loss of a few anchors would be mostly noise, so every row takes part.
        KernelSpace tried = quickly ? QuickSums.Coarsen(rule) : rule;
        bool onHost = quickly && QuickSums.PrefersHost(tried);
        OptimalInstruments At(double candidate) => run.With(tried.Times(candidate), Build, onHost: onHost);

        double[] factors = Columns.Of(2 * StepsEachWay + 1, k => Math.Pow(2, (k - StepsEachWay) / 2.0));
        double factor = Choose(run, factors, variance, At);
        if (factor == factors[0] || factor == factors[^1])
        {
            string end = factor < 1 ? "narrowest" : "widest";
            run.Note($"Cross-validation chose the {end} bandwidth that it tries.");
        }

        double[] bandwidths = rule.Times(factor).Bandwidths;
        return rule with { Bandwidths = Array.ConvertAll(bandwidths, BandwidthRule.Round) };
    }

    /// <summary>Σ_i tr(A E_i V_i E_i'), where E_i' = V⁻¹[G − D − (gg' − V)V⁻¹D] = V⁻¹[G − g g'V⁻¹D].</summary>
    public double Loss(Matrix variance)
    {
        int q = _moments.Length;
        double[][] loadings = Columns.RowDots(Fields, _moments);
        double[][] errors = new double[_jacobian.Length][];
        for (int slot = 0; slot < errors.Length; slot++)
        {
            double[] explained = _moments[slot % q].Times(loadings[slot / q]);
            errors[slot] = Columns.Combine(_jacobian[slot], [explained], [-1]);
        }

        Matrix squaredErrors = Columns.Cross(errors, _inverse.Apply(errors), q);
        return (variance * squaredErrors).Trace();
    }

    // A row with no usable neighbourhood falls back on the whole sample.
    private static double[] LocalMeans(double[] column, double[] sums, double[] mass, bool[] singular)
    {
        double overall = column.Average();
        return Columns.Of(column.Length, i => singular[i] ? overall : sums[i] / mass[i]);
    }
}
