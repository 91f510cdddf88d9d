using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>
/// Average marginal effects from a local linear link, which unlike a local mean does not flatten slopes. Their variance
/// adds three influences of a row: its own effect, its error through the link, and its error through θ.
/// </summary>
internal sealed class MarginalEffects(Run run, IndexFunction function, double[] y, double[] weights)
{
    private const int MostLevels = 20;

    /// <param name="theta">The estimate.</param>
    /// <param name="influence">Each row's influence on it.</param>
    /// <param name="errors">Its standard errors.</param>
    /// <param name="dependence">How rows are correlated.</param>
    /// <param name="level">The confidence level.</param>
    public Coefficient[] Estimate(
        Vector theta,
        double[][] influence,
        double[] errors,
        Dependence dependence,
        double level
    )
    {
        Effect[] effects = [.. function.Variables.SelectMany(EffectsOf)];
        double[] index = function.Values(theta);
        double bandwidth = 0.8 * SlsSearch.Reference(index, Kernel.Gaussian) * index.StandardDeviation();
        LocalLine link = new(run, index, y, weights, bandwidth, index);
        double[] residual = Columns.Combine(y, [link.Level], [-1]),
            estimates = new double[effects.Length];
        double[][] terms =
        [
            .. effects.Select(
                (effect, e) =>
                {
                    (double[] own, double[] loadings) = Compute(effect, theta, link, bandwidth, withLoadings: true);
                    estimates[e] = own.Average();
                    return Columns.Of(y.Length, i => (own[i] - estimates[e]) / y.Length + loadings[i] * residual[i]);
                }
            ),
        ];

        double[][] moves = function.Slopes(theta);
        for (int k = 0; k < theta.Count; k++)
        {
            // Large errors of several coefficients can cancel in an effect, so the step also stays small beside the index.
            double step = Math.Max(
                Math.Min(0.1 * errors[k], 1e-3 * index.StandardDeviation() / moves[k].StandardDeviation()),
                1e-300
            );
            Vector moved = BoundModel.Moved(theta, k, step);
            double[] movedIndex = function.Values(moved);
            if (Columns.FirstNonFinite(movedIndex) >= 0)
                return [];
            double movedBandwidth = bandwidth * movedIndex.StandardDeviation() / index.StandardDeviation();
            LocalLine movedLink = new(run, movedIndex, y, weights, movedBandwidth, movedIndex);
            for (int e = 0; e < effects.Length; e++)
                terms[e]
                    .Add(
                        (
                            Compute(effects[e], moved, movedLink, movedBandwidth, withLoadings: false).Own.Average()
                            - estimates[e]
                        ) / step,
                        influence[k]
                    );
        }

        return
        [
            .. effects
                .Select(
                    (effect, e) =>
                        Reference.Normal.Coefficient(
                            effect.Name,
                            estimates[e],
                            dependence.Variance([terms[e]])[0, 0],
                            level
                        )
                )
                .Where(effect => double.IsFinite(effect.Estimate + effect.StandardError!.Value)),
        ];
    }

    private (double[] Own, double[] Loadings) Compute(
        Effect effect,
        Vector theta,
        LocalLine link,
        double bandwidth,
        bool withLoadings
    )
    {
        int n = y.Length;
        (double[] low, double[] high) = effect.Indices(theta);
        if (effect.Steps is { } steps)
        {
            double[] slopes = Columns.Of(n, i => (high[i] - low[i]) / steps[i]);
            return (slopes.Times(link.Slope), withLoadings ? link.Loadings(null, slopes.Times(1.0 / n)) : []);
        }

        if (Columns.FirstNonFinite(low, high) >= 0)
            return (Columns.Constant(n, double.NaN), new double[n]);
        LocalLine shifted = new(run, link.Index, y, weights, bandwidth, [.. low, .. high]);
        return (
            Columns.Of(n, i => shifted.Level[n + i] - shifted.Level[i]),
            withLoadings ? shifted.Loadings(Columns.Of(2 * n, k => (k < n ? -1.0 : 1.0) / n), null) : []
        );
    }

    private IEnumerable<Effect> EffectsOf(string variable)
    {
        Column column = function.Table[variable];
        double[] IndexWith(double[] replaced, Vector theta) =>
            function.On(function.Table.With(column with { Values = replaced })).Values(theta);

        if (column.Levels is null && !function.IsFactor(variable) && column.Values.DistinctUpTo(3) > 2)
        {
            // Stepping away from zero, and by a share of the value, stays inside the domain of a log or a root.
            double spread = column.Values.Spread();
            double[] steps = Array.ConvertAll(column.Values, value =>
                1e-7 * (value == 0 ? spread : Math.Max(Math.Abs(value), 1e-3 * spread) * Math.Sign(value))
            );
            return function.IsSmoothIn(variable)
                ?
                [
                    new(
                        variable,
                        theta =>
                            (function.Values(theta), IndexWith(Columns.Combine(column.Values, [steps], [1]), theta)),
                        steps
                    ),
                ]
                : [];
        }

        double[] values = [.. column.Values.Distinct().Order()];
        string Name(double value) =>
            column.Levels is { } levels ? $"{variable}[{levels[(int)value]}]"
            : values.Length == 2 && !function.IsFactor(variable) ? variable
            : $"{variable}[{Column.Format(value)}]";
        return values.Length > MostLevels
            ? []
            : values
                .Skip(1)
                .Select(value => new Effect(
                    Name(value),
                    theta =>
                        (
                            IndexWith(Columns.Constant(y.Length, values[0]), theta),
                            IndexWith(Columns.Constant(y.Length, value), theta)
                        ),
                    null
                ));
    }

    /// <summary>A change of one variable: the index before and after, and for a derivative the size of each row's step.</summary>
    private sealed record Effect(string Name, Func<Vector, (double[] Low, double[] High)> Indices, double[]? Steps);
}
