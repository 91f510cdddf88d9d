using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>
/// Smith's three tests that some θ meets the restriction. Each statistic is centred and scaled to be asymptotically
/// normal, but that approximation rejects far too rarely, so the p-value comes from a wild bootstrap.
/// </summary>
internal sealed class SpecificationTests(Problem problem, LocalProblems problems, LocalEstimator settings)
{
    // Under the null the statistics should have mean 0. Draws whose mean is further off show that they do not.
    private const double LargestDrift = 3;

    private static readonly string[] Names = ["spec_cr", "spec_moment", "spec_lm"];

    private readonly Discrepancy _discrepancy = new(problems.Divergence.Gamma, true, problem.Model.Rows);

    // T_i for each centre that is tested, and 0 for the others.
    private readonly double[] _region = RegionOf(problem, problems.Neighborhoods, settings.SpecificationRegion);

    private BoundModel Model => problem.Model;

    private Neighborhoods Neighborhoods => problems.Neighborhoods;

    public LocalFit AddTo(LocalFit result, Vector theta, LocalInformation information)
    {
        if (HasNothingToTest())
        {
            problem.Run.Warn(
                "nothing_to_test",
                $"The instruments take so few values that the estimate meets the restriction exactly at each. That "
                    + $"leaves nothing for the specification test, so it is left out."
            );
            return result;
        }

        Resampling resampling = new(problem.Run, problem.Dependence, settings.Bootstrap);
        double[] observed = Statistics([information.Moments]).Single();
        double[][] draws = Draw(resampling, theta, information);
        NormalApproximation normal = new(Neighborhoods, _region, information);

        string where = settings.SpecificationRegion is { } region ? $" where {region}" : "";
        List<TestResult> tests = [];
        for (int k = 0; k < Names.Length; k++)
        {
            double statistic = normal.Standardized(observed[k]);
            TestResult test = new(Names[k], $"the model holds{where}", statistic, Distributions.NormalTail(statistic));
            test = test.Bootstrapped(observed[k], Resampling.Field(draws, k));

            // The centre and spread are those of independent rows, and of moments that hold no estimated controls.
            bool hasNormal = !resampling.IsClustered && !problem.HasControls;
            tests.Add(hasNormal ? test : test with { AsymptoticPValue = null });
        }

        Explain(tests, Array.ConvertAll(Resampling.Field(draws, 1), normal.Standardized));
        return result with
        {
            Tests = [.. result.Tests, .. tests],
            Draws = resampling.Draws,
            FailedDraws = resampling.Failed,
        };
    }

    private static double[] RegionOf(Problem problem, Neighborhoods neighborhoods, string? text)
    {
        if (text is null)
            return neighborhoods.Kept;

        Expression condition = ExpressionParser.Parse(text, "region");
        Require.That(
            problem.Model.Given.Determines(condition.Names()),
            "invalid_value",
            $"[[SpecificationRegion]] may use only the conditioning variables, or the test loses its level. "
                + $"Use [[Where]] to select on others."
        );
        double[] truth = neighborhoods.AtCentres(Graph.Evaluate(condition, problem.Run.Table));
        double[] region = neighborhoods.Kept.Times(Array.ConvertAll(truth, value => Math.Abs(value) > 0 ? 1.0 : 0));
        Require.That(region.Sum() > 0, "invalid_value", $"No row lies in [[SpecificationRegion]]. Widen it.");
        return region;
    }

    // With controls, the intercept and θ fit as many values of the instruments as there are moments.
    private bool HasNothingToTest() =>
        problem.HasControls && Grouping.Of(Neighborhoods.Smoothing.Keys).Count <= Model.MomentCount;

    private double[][] Draw(Resampling resampling, Vector theta, LocalInformation information)
    {
        int q = Model.MomentCount;
        double[][] jacobian = Model.Jacobian(theta);
        Matrix response = new Symmetric(Columns.Cross(information.Instruments, jacobian, q)).Inverse();

        // The signs change the estimate too, and this takes that change out to first order.
        double[][] Redraw(int draw)
        {
            double[][] signed = problem.Redraw(information.Moments, resampling.Signs(draw));
            Vector change = response * Columns.Project(information.Instruments, signed);
            double[][] shift = Columns.Mix(change.ToRowMatrix(), jacobian, q);
            for (int a = 0; a < q; a++)
                signed[a].Add(-1, shift[a]);
            return signed;
        }

        return resampling.Collect(q * (q + 3), batch => Statistics(Array.ConvertAll(batch, Redraw)));
    }

    // For each set of moments, the three statistics before they are centred. All the sets share one kernel sum.
    private IEnumerable<double[]> Statistics(double[][][] fields)
    {
        int q = Model.MomentCount;
        int width = q + q * (q + 1) / 2;
        double[][] means = Neighborhoods.Means([.. fields.SelectMany(g => g.Concat(RowMatrices.Outer(g)))]);
        for (int k = 0; k < fields.Length; k++)
        {
            double[][] mean = means.Field(k, width)[..q];
            RowMatrices variances = new(means.Field(k, width)[q..]);
            LocalSolution solution = problems.Solve(fields[k]);

            double ofCriterion = 2 * _discrepancy.Total(solution.Value, _region);
            double ofMoments = _region.Dot(Columns.RowDot(mean, variances.Inverse().Apply(mean)));
            double ofMultipliers = _region.Dot(Columns.RowDot(solution.Lambda, variances.Apply(solution.Lambda)));
            yield return [ofCriterion, ofMoments, ofMultipliers];
        }
    }

    // The centre ignores what estimating θ takes from the statistic, and the spread shrinks with every variable that
    // the kernel is wide in. With many of each, the statistic is far below zero whether or not the model holds.
    private void Explain(List<TestResult> tests, double[] underNull)
    {
        bool contradict = tests.Exists(Contradicts);
        double drift = underNull.Length > 1 ? underNull.Average() : 0;
        if (!contradict && Math.Abs(drift) <= LargestDrift)
            return;

        Phrase cause =
            $"The specification statistics are centred and scaled as for narrow bandwidths and few parameters. Here, "
            + $"where the model holds, they have mean {Wording.Number(Math.Round(drift, 1))} and standard deviation "
            + $"{Wording.Number(Math.Round(underNull.StandardDeviation(), 1))} rather than 0 and 1.";
        if (contradict)
        {
            problem.Run.Warn(
                "spec_p_values_differ",
                $"{cause} So their large-sample p-values are wrong. Go by the bootstrap's."
            );
        }
        else
        {
            problem.Run.Note($"{cause} Read only the bootstrap's p-values.");
        }
    }

    private static bool Contradicts(TestResult test) =>
        test.AsymptoticPValue is { } normal && (normal <= 0.05) != (test.PValue <= 0.05);
}
