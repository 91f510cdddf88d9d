using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Fitting;

/// <summary>Applies the options that name parameters: starts, bounds, a fixed point and tests.</summary>
internal static class ParameterOptions
{
    /// <summary>Ties a model to the run's rows, and refuses one that is too large for them.</summary>
    public static BoundModel Bind(Run run, Model model, IReadOnlyList<string> exact)
    {
        BoundModel bound = model.Bind(run.Table, exact);
        Require.That(
            bound.ParameterCount <= Limits.Parameters,
            "limit_exceeded",
            $"The model has {bound.ParameterCount} parameters, and the limit is {Limits.Parameters}. Use a smaller one."
        );
        if (bound.Rows <= bound.ParameterCount)
            throw Sample.TooFewRows(bound.Rows, bound.ParameterCount);
        if (bound.Outcome?.Note is { } note)
            run.Note($"{note}");
        return bound;
    }

    /// <summary>Moves a model's start to the user's values, within the bounds, and gives those bounds.</summary>
    public static Constraints Constrain(BoundModel model, Estimator settings)
    {
        Constraints box = Box(settings, model.Names);
        Vector start = ParameterNames.Overlay(model.Start, settings.Start, model.Names, $"[[Start]]");
        model.Start = box.Clamp(start);
        return box;
    }

    public static Constraints Box(Estimator settings, string[] names)
    {
        Constraints box = Constraints.None(names.Length);
        foreach ((string name, Interval limits) in settings.Bounds)
        {
            Require.That(
                limits.Low < limits.High,
                "invalid_value",
                $"The bounds of '{name}' must run from low to high, as in {name}=0:1."
            );
            int parameter = ParameterNames.IndexOf(name, names, $"[[Bounds]]");
            box.Lower[parameter] = limits.Low;
            box.Upper[parameter] = limits.High;
        }

        return box;
    }

    /// <summary>The point at which the criterion alone is wanted, if there is one.</summary>
    public static Vector? At(PointEstimator settings, string[] names)
    {
        if (settings.At is null)
            return null;

        Vector unset = Vector.Build.Dense(names.Length, double.NaN);
        Vector theta = ParameterNames.Overlay(unset, settings.At, names, $"[[At]]");
        string[] missing = [.. names.Where((_, k) => double.IsNaN(theta[k]))];
        Require.That(
            missing.Length == 0,
            "missing_option",
            $"[[At]] needs a value for every parameter. Add: {string.Join(", ", missing)}."
        );
        return theta;
    }

    public static Restriction[] Restrictions(PointEstimator settings, string[] names) =>
        [.. settings.Tests.Select(test => Restriction.Parse(test, names))];
}
