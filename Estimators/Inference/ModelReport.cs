using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Inference;

/// <summary>What results say of a moment model, whatever the method.</summary>
internal static class ModelReport
{
    /// <summary>Adds the endogenous regressors, the row values and the figure of residuals.</summary>
    public static T Describe<T>(this BoundModel model, T result, Vector theta, Grouping? clusters, double level)
        where T : FitResult
    {
        double[][] moments = model.Moments(theta);
        Func<IReadOnlyList<Figure>> others = result.Figures;
        IEnumerable<(string, double[])> rows = model.Outcome is { } outcome
            ? [("fitted", Columns.Combine(outcome.Values, moments, [-1])), ("residual", moments[0])]
            : moments.Select((moment, a) => (moments.Length == 1 ? "residual" : $"residual{a + 1}", moment));
        return (T)(
            result with
            {
                Endogenous = model.Endogenous(),
                RowColumns = [.. rows, .. result.RowColumns],
                Figures = () => [.. others(), .. Figure.Residuals(model, moments[0], clusters, level)],
            }
        );
    }

    public static string[]? Endogenous(this BoundModel model) =>
        model.Outcome is null ? null : [.. model.Names.Where((_, k) => !model.Exogenous[k])];

    /// <summary>Refuses a formula that fits exactly, and warns of one with too few instruments.</summary>
    public static void CheckFormula(this BoundModel model, Run run)
    {
        if (model.Outcome is not { } outcome)
            return;
        Estimator.Require(
            Columns.RootMeanSquare(model.Moments(model.Start)) > 1e-13 * Columns.RootMeanSquare(outcome.Values),
            $"The regressors fit '{outcome.Name}' exactly, which leaves no error to estimate from. Check that the outcome is not constant, and is not among them."
        );
        if (
            model.Endogenous() is [_, ..] endogenous
            && model.Given.Groups is null
            && model.Given.Names.Except(model.Names).Count() < endogenous.Length
        )
        {
            run.Warn(
                $"There are fewer excluded instruments than endogenous regressors ({string.Join(", ", endogenous)}), so only nonlinearity can identify the model. "
                    + "If some are controls, repeat them after the |."
            );
        }
    }

    public static void WarnOfRareLevels(this BoundModel model, Run run)
    {
        if (model.Outcome is not null)
            Factor.WarnOfRareLevels(run, model.Names, model.Jacobian(model.Start));
    }

    public static void RequireSmooth(this BoundModel model, string method) =>
        Estimator.Require(
            model.IsSmooth,
            $"The moments jump as the parameters move, and {method} needs derivatives. Use smd, which takes such moments."
        );
}
