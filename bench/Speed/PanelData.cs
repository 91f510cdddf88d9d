using GpuEstim.Bench.MonteCarlo;
using GpuEstim.Data;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.Speed;

/// <summary>
/// Simulated panels, from a fixed seed: y on an endogenous x, with instruments z1, z2, …, controls c1 to c10 and
/// effects. The spread of the error rises with z1.
/// </summary>
internal static class PanelData
{
    public const int Controls = 10;

    private const int Seed = 1;
    private const int RowsPerUnit = 10;
    private const int Decimals = 6;

    /// <summary>Each row falls at random in one of rows/10 firms and one of 100 years.</summary>
    public static Table Firms(int rows, int instruments)
    {
        const int Years = 100;
        Random random = new(Seed);
        double[] firm = Columns.Of(rows, _ => random.Next(rows / RowsPerUnit));
        double[] year = Columns.Of(rows, _ => random.Next(Years));

        Table measured = Measurements(random, Effects(random, firm), Effects(random, year), instruments);
        return Beside(measured, ("firm", firm), ("year", year));
    }

    /// <summary>
    /// Workers seen for ten years each, ten to a firm. The firms stand in a ring, and a worker seldom moves and never
    /// far. So few paths join two firms, which is what makes absorbing slow.
    /// </summary>
    public static Table Workers(int rows)
    {
        const double ChanceOfMoving = 0.05;
        const int LongestMove = 20;
        int firms = rows / (RowsPerUnit * RowsPerUnit);
        Random random = new(Seed);
        double[] worker = Columns.Of(rows, i => i / RowsPerUnit);
        double[] year = Columns.Of(rows, i => i % RowsPerUnit);
        double[] firm = new double[rows];
        int employer = 0;
        for (int i = 0; i < rows; i++)
        {
            if (year[i] == 0)
                employer = random.Next(firms);
            else if (random.NextDouble() < ChanceOfMoving)
                employer = (employer + firms + random.Next(-LongestMove, LongestMove + 1)) % firms;
            firm[i] = employer;
        }

        double[] ability = Effects(random, worker);
        double[] premium = Effects(random, firm);
        double[] match = Columns.Of(rows, i => ability[i] + premium[i]);
        Table measured = Measurements(random, match, Effects(random, year), instruments: 1);
        return Beside(measured, ("worker", worker), ("firm", firm), ("year", year));
    }

    // One standard normal draw for each level, on that level's rows.
    private static double[] Effects(Random random, double[] levels)
    {
        double[] draws = Designs.Normal(random, (int)levels.Max() + 1);
        return Array.ConvertAll(levels, level => draws[(int)level]);
    }

    private static Table Measurements(Random random, double[] unit, double[] period, int instruments)
    {
        int rows = unit.Length;
        double[][] c = Designs.Normal(random, rows, Controls);
        double[][] z = Designs.Normal(random, rows, instruments);
        double[] x = new double[rows];
        double[] y = new double[rows];
        for (int i = 0; i < rows; i++)
        {
            double controls = 0;
            foreach (double[] control in c)
                controls += control[i];

            double push = 0;
            foreach (double[] instrument in z)
            {
                instrument[i] += 0.4 * c[0][i] + 0.3 * unit[i];
                push += 0.4 * instrument[i] / Math.Sqrt(instruments);
            }

            double error = Sampling.Normal(random);
            double noise = Sampling.Normal(random);
            x[i] = push + 0.1 * controls + unit[i] + period[i] + 0.7 * (error + noise);
            y[i] = x[i] + 0.2 * controls + unit[i] - period[i] + Math.Exp(0.45 * z[0][i]) * error;
        }

        double[][] all = [y, x, .. z, .. c];
        foreach (double[] column in all)
        {
            for (int i = 0; i < rows; i++)
                column[i] = Math.Round(column[i], Decimals);
        }

        return Table.FromColumns([("y", y), ("x", x), .. Designs.Numbered("z", z), .. Designs.Numbered("c", c)]);
    }

    private static Table Beside(Table table, params (string Name, double[] Values)[] keys)
    {
        List<Column> columns = [.. table.Columns];
        foreach ((string name, double[] values) in keys)
            columns.Add(new Column(name, values));
        return new Table(columns, table.RowCount);
    }
}
