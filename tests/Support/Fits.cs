using System.Collections;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Support;

/// <summary>Shorthands for fitting and comparing.</summary>
internal static class Fits
{
    public static CancellationToken Token => TestContext.Current.CancellationToken;

    public static FitResult On(this Estimator estimator, Table data, string formula) =>
        estimator.On(data, Model.Formula(formula));

    public static FitResult On(this Estimator estimator, Table data, Model model) => estimator.Fit(data, model, Token);

    public static Dictionary<string, double> Values(params (string Name, double Value)[] pairs) => pairs.ToDictionary();

    public static double[] Column(this Table table, string name) => [.. table.Numbers(name)];

    public static Table Rows(this Table table, IEnumerable<int> rows) => table.Select(table.Columns, [.. rows]);

    public static Table Map(this Table table, Func<string, double, double> change) =>
        Table.FromColumns(
            table.ColumnNames.Select(name =>
                (name, (IEnumerable)table.Numbers(name).Select(value => change(name, value)).ToArray())
            )
        );

    public static TestResult Test(this FitResult fit, string name) => fit.Tests.Single(test => test.Name == name);

    /// <summary>Estimates and standard errors agree to a share of a standard error, after each is multiplied by its unit.</summary>
    public static void Agree(FitResult expected, FitResult actual, double share, params double[] units)
    {
        Assert.True(
            expected.Converged && actual.Converged,
            string.Join(' ', expected.Warnings.Concat(actual.Warnings))
        );
        Assert.Equal(expected.Coefficients.Count, actual.Coefficients.Count);
        foreach ((int k, (Coefficient want, Coefficient got)) in expected.Coefficients.Zip(actual.Coefficients).Index())
        {
            double unit = units.Length == 0 ? 1 : units[k],
                error = unit * want.StandardError!.Value;
            Close.Within(unit * want.Estimate, got.Estimate, share * error, want.Name);
            Close.Within(error, got.StandardError!.Value, share * error, $"standard error of {want.Name}");
        }
    }

    /// <summary>y = 1 + x + error, with x endogenous, z its instrument, and an error whose spread varies.</summary>
    public static Table Instrumented(int rows, int seed = 1, double strength = 1, string errors = "normal")
    {
        Draws draws = new(seed);
        double[] z = draws.Normal(rows),
            v = draws.Normal(rows),
            e = draws.Named(errors, rows),
            x = Columns.Combine(v, [z], [strength]);
        return Table.FromColumns(
            ("z", z),
            ("x", x),
            ("c", draws.Normal(rows)),
            ("group", draws.Levels(rows, 3)),
            ("y", Columns.Of(rows, i => 1 + x[i] + (0.5 * v[i] + e[i]) * Math.Sqrt(0.5 + 0.5 * z[i] * z[i])))
        );
    }
}
