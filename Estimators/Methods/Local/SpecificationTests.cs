using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>
/// Smith's three tests that some θ meets the restriction. Each statistic is centred and scaled to be asymptotically
/// normal, but that approximation rejects far too rarely, so the p-value comes from a wild bootstrap.
/// </summary>
internal sealed class SpecificationTests
{
    private static readonly string[] Names = ["spec_cr", "spec_moment", "spec_lm"];

    private readonly BoundModel _model;
    private readonly LocalProblems _problems;
    private readonly Discrepancy _discrepancy;
    private readonly double[] _region;
    private readonly string _hypothesis;

    public SpecificationTests(Run run, BoundModel model, LocalProblems problems, string? region)
    {
        (_model, _problems, _discrepancy) = (model, problems, new(problems.Divergence.Gamma, true, model.Rows));
        (_region, _hypothesis) = (
            Neighborhoods.Kept,
            region is null ? "the model holds" : $"the model holds where {region}"
        );
        if (region is null)
            return;
        Expression condition = ExpressionParser.Parse(region, "region");
        Estimator.Require(
            model.Given.Determines(condition.Names()),
            "--spec-region may use only the conditioning variables, or the test loses its level. Use --where to select on others."
        );
        _region = _region.Times(
            Array.ConvertAll(Graph.Evaluate(condition, run.Table), inside => Math.Abs(inside) > 0 ? 1.0 : 0)
        );
        Estimator.Require(_region.Sum() > 0, "No row lies in --spec-region. Widen it.");
    }

    private Neighborhoods Neighborhoods => _problems.Neighborhoods;

    public IEnumerable<TestResult> Compute(Vector theta, LocalInformation information, Resampling resampling)
    {
        double[][] g = _model.Moments(theta),
            jacobian = _model.Jacobian(theta);
        int q = g.Length;
        Matrix response = new Symmetric(Columns.Cross(information.Instruments, jacobian, q)).Inverse();
        double[][] Redraw(int draw)
        {
            // The signs change the estimate too, and this takes that change out to first order.
            double[][] signed = g.Times(resampling.Signs(draw));
            return
            [
                .. Columns
                    .Mix((response * Columns.Project(information.Instruments, signed)).ToRowMatrix(), jacobian, q)
                    .Select((shift, a) => signed[a].Add(-1, shift)),
            ];
        }

        double[] observed = Statistics([g]).Single();
        double[][] draws = resampling.Collect(q * (q + 3), batch => Statistics([.. batch.Select(Redraw)]));
        (double centre, double spread) = (Centre(g, information.InverseVariances), Spread(q));
        return Names
            .Select(
                (name, k) =>
                    new TestResult(
                        name,
                        _hypothesis,
                        (observed[k] - centre) / spread,
                        Distributions.NormalTail((observed[k] - centre) / spread)
                    ).Bootstrapped(observed[k], Array.ConvertAll(draws, draw => draw[k]))
            )
            // The centre and spread are those of independent rows.
            .Select(test => resampling.IsClustered ? test with { AsymptoticPValue = null } : test);
    }

    /// <summary>∫(k∗k)², by the midpoint rule.</summary>
    internal static double ConvolutionRoughness(Kernel kernel)
    {
        const int Points = 1000;
        double step =
            2
            * (
                kernel.IsCompact() ? 1
                : kernel == Kernel.Gaussian ? 8
                : 16.0
            )
            / Points;
        Func<double, double> profile = kernel.Profile();
        double[] density = Columns.Of(Points, k => kernel.Peak() * profile((k + 0.5 - Points / 2) * step));
        return Enumerable
            .Range(0, Points)
            .Sum(lag => (lag == 0 ? 1 : 2) * step * Math.Pow(step * density[lag..].Dot(density), 2));
    }

    private IEnumerable<double[]> Statistics(double[][][] fields)
    {
        int q = _model.MomentCount,
            width = q + q * (q + 1) / 2;
        double[][] means = Neighborhoods.Means([.. fields.SelectMany(g => g.Concat(RowMatrices.Outer(g)))]);
        return fields.Select(
            (g, k) =>
            {
                double[][] mean = means.Field(k, width)[..q];
                RowMatrices variances = new(means.Field(k, width)[q..]);
                LocalSolution solution = _problems.Solve(g);
                return new[]
                {
                    2 * _discrepancy.Total(solution.Value, _region),
                    _region.Dot(Columns.RowDot(mean, variances.Inverse().Apply(mean))),
                    _region.Dot(Columns.RowDot(solution.Lambda, variances.Apply(solution.Lambda))),
                };
            }
        );
    }

    // Σ_i Σ_{j≠i} w_ij² g_j'V_i⁻¹g_j.
    private double Centre(double[][] g, RowMatrices inverseVariances) =>
        _region
            .Over(Neighborhoods.Mass.Times(Neighborhoods.Mass))
            .Dot(
                inverseVariances.Trace(
                    new(Neighborhoods.Smoother.Sums(RowMatrices.Outer(g), PairWeight.Squared, leaveOut: true))
                )
            );

    // √(2q K** vol / Πh). The region's volume is that of the box around its rows, added up over the exact cells.
    private double Spread(int moments)
    {
        KernelSpace smoothing = Neighborhoods.Smoothing;
        double roughness = ConvolutionRoughness(smoothing.Kernel);
        double cells = Enumerable
            .Range(0, _model.Rows)
            .Where(i => _region[i] > 0)
            .GroupBy(i => smoothing.Groups?[i] ?? 0)
            .Sum(cell =>
                smoothing
                    .Values.Select(
                        (column, c) => (cell.Max(i => column[i]) - cell.Min(i => column[i])) / smoothing.Bandwidths[c]
                    )
                    .Aggregate(1.0, (volume, extent) => extent > 0 ? volume * roughness * extent : volume)
            );
        return Math.Sqrt(2 * moments * cells);
    }
}
