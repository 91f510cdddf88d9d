using System.Collections;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.MonteCarlo;

internal delegate double OutcomeDraw(Random random, double index, double mean);

/// <summary>How a design's independent draws are put in a table.</summary>
internal enum RowLayout
{
    Plain,

    /// <summary>Each is copied up to five times, and its copies are a cluster.</summary>
    Repeated,

    /// <summary>Equal ones share a row, with their count.</summary>
    Counted,
}

/// <summary>A single-index process whose coefficients and average effects are known.</summary>
internal sealed record SlsDesign(string Name, int Rows, Func<double, double> Link, OutcomeDraw Outcome)
{
    private const int MostCopies = 5;
    private const int PopulationRows = 200_000;
    private const double Step = 1e-4;

    public required Func<Random, double>[] Regressors { get; init; }

    public required double[] Slopes { get; init; }

    public RowLayout Layout { get; init; }

    /// <summary>Multiplies the error by a function of the second regressor.</summary>
    public Func<double, double>? SpreadOfSecond { get; init; }

    public Model Model => Model.Formula($"y ~ {Designs.Sum("x", Slopes.Length)}");

    public Sls Estimator =>
        new()
        {
            Cluster = Layout == RowLayout.Repeated ? "id" : null,
            Frequency = Layout == RowLayout.Counted ? "count" : null,
        };

    /// <summary>The true coefficients, once the first is fixed at 1.</summary>
    public double[] Ratios => Array.ConvertAll(Slopes[1..], slope => slope / Slopes[0]);

    /// <summary>The true average effects, from a large draw of the regressors.</summary>
    public double[] Effects()
    {
        double[][] x = DrawRegressors(new Random(0), PopulationRows);
        double[] index = Columns.Combine(new double[PopulationRows], x, Slopes);
        double derivative = index.Average(t => (Link(t + Step) - Link(t - Step)) / (2 * Step));
        double Change(int k, int i) =>
            Link(index[i] + Slopes[k] * (1 - x[k][i])) - Link(index[i] - Slopes[k] * x[k][i]);

        double[] effects = new double[Slopes.Length];
        for (int k = 0; k < effects.Length; k++)
        {
            bool isDummy = x[k].DistinctUpTo(3) == 2;
            effects[k] = isDummy ? Columns.Of(PopulationRows, i => Change(k, i)).Average() : Slopes[k] * derivative;
        }

        return effects;
    }

    public Table Draw(Random random)
    {
        double[][] x = DrawRegressors(random, Rows);
        double[] index = Columns.Combine(new double[Rows], x, Slopes);
        double[] y = Columns.Of(Rows, i => DrawOutcome(random, index[i], x[1][i]));
        (string, IEnumerable)[] columns = [("y", y), .. Designs.Numbered("x", x)];
        if (Layout == RowLayout.Plain)
            return Table.FromColumns(columns);

        if (Layout == RowLayout.Repeated)
        {
            Table once = Table.FromColumns([("id", Columns.Of(Rows, i => i)), .. columns]);
            IEnumerable<int> Copies(int row) => Enumerable.Repeat(row, 1 + random.Next(MostCopies));
            return once.Select(once.Columns, [.. Enumerable.Range(0, Rows).SelectMany(Copies)]);
        }

        Grouping cells = Grouping.Of([y, .. x]);
        double[] counts = cells.Totals(Columns.Constant(Rows, 1));
        Table all = Table.FromColumns([("count", Columns.Of(Rows, i => counts[cells.OfRow[i]])), .. columns]);
        return all.Select(all.Columns, cells.FirstRows());
    }

    private double[][] DrawRegressors(Random random, int rows) =>
        Array.ConvertAll(Regressors, regressor => Columns.Of(rows, _ => regressor(random)));

    private double DrawOutcome(Random random, double index, double second)
    {
        double mean = Link(index);
        double y = Outcome(random, index, mean);
        return SpreadOfSecond is null ? y : mean + (y - mean) * SpreadOfSecond(second);
    }
}
