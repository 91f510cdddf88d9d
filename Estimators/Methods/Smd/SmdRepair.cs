using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>
/// Two features of ordinary data leave M without a usable minimum, though they identify the model. A fit that fails is
/// tried once more with these changes.
/// </summary>
/// <param name="Apart">
/// 1 for the rows of rare levels. Without i = j such a level has too few pairs of its own to fix its coefficient, so
/// its rows are fitted by least squares instead.
/// </param>
/// <param name="Noise">For a quantile of a tied outcome: what spreads each tie over the gap around its value.</param>
internal sealed record SmdRepair(double[]? Apart, double[]? Noise)
{
    private const int FewRows = 10;

    // Least squares is not consistent for an endogenous model, so it may take only this share of the rows.
    private const double MostApart = 0.1;

    // Draws of a bootstrap use the streams from zero up.
    private const int NoiseStream = -1;

    /// <summary>The changes that these data call for, or null if there are none.</summary>
    public static SmdRepair? For(Problem problem, GpuEstim.Smd settings)
    {
        if (problem is not PlainProblem { Stated.Outcome: { } outcome } plain)
            return null;

        double[]? apart = RareRows(plain.Stated);
        double[]? noise = settings.Quantile is null ? null : Spreading(outcome.Values, problem.Run);
        return apart is null && noise is null ? null : new(apart, noise);
    }

    /// <summary>Tells the user what was changed.</summary>
    public void Explain(IWarnings warnings, Outcome outcome)
    {
        if (Apart is not null)
        {
            warnings.Note(
                $"Rare levels have too few pairs of rows for this method, so their coefficients are least-squares fits "
                    + $"to their {Wording.Rows((int)Apart.Sum())}. The other estimates rest on the other rows."
            );
        }

        if (Noise is not null)
        {
            warnings.Warn(
                "ties_spread",
                $"'{outcome.Name}' has so many ties that no coefficients meet the restriction. So each value was "
                    + $"spread at random over the range that is nearer to it than to any other value, following "
                    + $"[[Seed]], and the estimates are for the quantile of that continuous outcome."
            );
        }
    }

    private static double[]? RareRows(BoundModel model)
    {
        double[][] regressors = model.Jacobian(model.Start);
        double[] apart = new double[model.Rows];
        void SetApartIfFew(Func<int, bool> isAtLevel)
        {
            int[] rows = [.. Enumerable.Range(0, model.Rows).Where(isAtLevel).Take(FewRows)];
            if (rows.Length < FewRows)
                Array.ForEach(rows, row => apart[row] = 1);
        }

        for (int k = 0; k < regressors.Length; k++)
        {
            double[] regressor = regressors[k];
            if (model.Exogenous[k])
                SetApartIfFew(row => regressor[row] != 0);
        }

        foreach (Factor factor in Factor.Among(regressors))
        {
            Range levels = factor.First..(factor.First + factor.Counts.Length);
            double[][] dummies = regressors[levels];
            if (factor.BaseCount < FewRows && !model.Exogenous[levels].Contains(false))
                SetApartIfFew(row => Array.TrueForAll(dummies, dummy => dummy[row] == 0));
        }

        double count = apart.Sum();
        return count > 0 && count <= MostApart * model.Rows ? apart : null;
    }

    // After Machado and Santos Silva (2005). For a count this is uniform noise between −½ and ½.
    private static double[]? Spreading(double[] outcome, Run run)
    {
        Grouping byValue = Grouping.Of([outcome]);
        if (byValue.Count == 1 || 2 * byValue.Count > outcome.Length)
            return null;

        double[] values = Geometry.Gather(outcome, byValue.FirstRows());
        int[] identities = Resampling.RanksByContent(run.Table);
        ulong stream = Sampling.Stream(run.Seed, NoiseStream);
        double[] noise = new double[outcome.Length];
        for (int row = 0; row < noise.Length; row++)
        {
            // The first and the last value have one gap only, which serves on both sides.
            int place = byValue.OfRow[row];
            int gapBelow = Math.Max(place - 1, 0);
            int gapAbove = Math.Min(place, values.Length - 2);
            double below = 0.5 * (values[gapBelow + 1] - values[gapBelow]);
            double above = 0.5 * (values[gapAbove + 1] - values[gapAbove]);
            noise[row] = Sampling.Uniform(stream, identities[row]) * (below + above) - below;
        }

        return noise;
    }
}
