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
    private readonly double[][] _moments,
        _jacobian;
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
        int q = model.MomentCount;
        (_moments, _jacobian) = (model.Moments(theta), model.Jacobian(theta));
        double[][] squares = RowMatrices.Outer(_moments),
            columns = [.. squares, .. _jacobian],
            sums = sumOthers([.. columns, Columns.Constant(model.Rows, 1)]);
        double[] mass = sums[^1];

        // A row with no usable neighbourhood falls back on the whole sample.
        bool[] singular = new RowMatrices(sums[..squares.Length]).Inverse().Singular;
        Unusable = singular.Count(flag => flag);
        double[][] means =
        [
            .. columns
                .Select(column => column.Average())
                .Select((overall, c) => Columns.Of(model.Rows, i => singular[i] ? overall : sums[c][i] / mass[i])),
        ];
        _inverse = new RowMatrices(means[..squares.Length]).Inverse();
        Fields = _inverse.Apply([
            .. _jacobian.Select(
                (column, slot) => keepExogenous && model.Exogenous[slot / q] ? column : means[squares.Length + slot]
            ),
        ]);
    }

    /// <summary>V⁻¹D, one field for each parameter.</summary>
    public double[][] Fields { get; }

    /// <summary>The rows with no neighbour or a singular local variance.</summary>
    public int Unusable { get; }

    /// <summary>The candidate with the least cross-validation criterion, each passing through the run's journal.</summary>
    public static double Choose(
        Run run,
        IEnumerable<double> candidates,
        Matrix variance,
        Func<double, OptimalInstruments> build
    )
    {
        run.Stage("cross-validating");
        double[] grid = [.. candidates.Distinct()];
        double[] losses = Array.ConvertAll(grid, candidate =>
            run.Journal.Remember([candidate], () => [build(candidate).Loss(variance)])[0]
        );
        return grid[
            Enumerable.Range(0, grid.Length).MinBy(k => double.IsFinite(losses[k]) ? losses[k] : double.MaxValue)
        ];
    }

    /// <summary>The bandwidth that cross-validation picks, from a quarter to four times the rule's.</summary>
    public static KernelSpace ChooseBandwidth(
        Run run,
        KernelSpace rule,
        BoundModel model,
        Vector theta,
        Matrix variance,
        bool keepExogenous
    )
    {
        double factor = Choose(
            run,
            Enumerable.Range(-4, 9).Select(step => Math.Pow(2, step / 2.0)),
            variance,
            candidate =>
                run.With(rule.Times(candidate), smoother => new OptimalInstruments(
                    model,
                    theta,
                    columns => smoother.Sums(columns, leaveOut: true),
                    keepExogenous
                ))
        );
        if (factor is 0.25 or 4)
            run.Note($"Cross-validation chose the {(factor < 1 ? "narrowest" : "widest")} bandwidth that it tries.");
        return rule with { Bandwidths = Array.ConvertAll(rule.Times(factor).Bandwidths, BandwidthRule.Round) };
    }

    /// <summary>Σ_i tr(A E_i V_i E_i'), where E_i' = V⁻¹[G − D − (gg' − V)V⁻¹D] = V⁻¹[G − g g'V⁻¹D].</summary>
    public double Loss(Matrix variance)
    {
        int q = _moments.Length;
        double[][] loadings = Columns.RowDots(Fields, _moments);
        double[][] errors =
        [
            .. _jacobian.Select(
                (column, slot) =>
                    Columns.Of(column.Length, i => column[i] - _moments[slot % q][i] * loadings[slot / q][i])
            ),
        ];
        return (variance * Columns.Cross(errors, _inverse.Apply(errors), q)).Trace();
    }
}
