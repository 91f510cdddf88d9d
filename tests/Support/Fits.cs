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

    public static Table Map(this Table table, Func<string, double, double> change)
    {
        List<(string, IEnumerable)> columns = [];
        foreach (string name in table.ColumnNames)
            columns.Add((name, Array.ConvertAll(table.Column(name), value => change(name, value))));
        return Table.FromColumns(columns);
    }

    public static TestResult Test(this FitResult fit, string name) => fit.Tests.Single(test => test.Name == name);

    public static double Error(this FitResult fit, string name) => fit[name].StandardError!.Value;

    public static double[] Residuals(this FitResult fit) => fit.RowValues().Column("residual");

    public static void AssertWarns(this FitResult fit, string text) =>
        Assert.Contains(fit.Warnings, warning => warning.Contains(text, StringComparison.Ordinal));

    /// <summary>
    /// Estimates and standard errors agree to a share of a standard error, after each is multiplied by its unit.
    /// </summary>
    public static void Agree(FitResult expected, FitResult actual, double share, params double[] units)
    {
        string warnings = string.Join(' ', expected.Warnings.Concat(actual.Warnings));
        Assert.True(expected.Converged && actual.Converged, warnings);
        Assert.Equal(expected.Coefficients.Count, actual.Coefficients.Count);
        for (int k = 0; k < expected.Coefficients.Count; k++)
        {
            Coefficient want = expected.Coefficients[k];
            Coefficient got = actual.Coefficients[k];
            double unit = units.Length == 0 ? 1 : units[k];
            double error = unit * want.StandardError!.Value;
            Close.Within(unit * want.Estimate, got.Estimate, share * error, want.Name);
            Close.Within(error, got.StandardError!.Value, share * error, $"standard error of {want.Name}");
        }
    }

    /// <summary>y = 1 + x + error, with x endogenous, z its instrument, and an error whose spread varies.</summary>
    public static Table Instrumented(int rows, int seed = 1, double strength = 1, string errors = "normal")
    {
        Draws draws = new(seed);
        double[] z = draws.Normal(rows);
        double[] v = draws.Normal(rows);
        double[] e = draws.Named(errors, rows);
        double[] c = draws.Normal(rows);
        double[] group = draws.Levels(rows, 3);
        double[] x = Columns.Combine(v, [z], [strength]);
        double[] spread = Columns.Of(rows, i => Math.Sqrt(0.5 + 0.5 * z[i] * z[i]));
        double[] y = Columns.Of(rows, i => 1 + x[i] + (0.5 * v[i] + e[i]) * spread[i]);
        return Table.FromColumns(("z", z), ("x", x), ("c", c), ("group", group), ("y", y));
    }
}
