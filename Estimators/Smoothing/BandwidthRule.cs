using System.Globalization;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>Bandwidths chosen by how many effective neighbours they give the median row.</summary>
internal static class BandwidthRule
{
    private const int SampleRows = 1024,
        LeastSampledCell = 100,
        MostTrials = 20;

    /// <summary>For efficient estimation: 1.2 n^0.8 neighbours and at least 30, where n counts those that exact cells and <see cref="DummyLimits"/> leave the median row.</summary>
    public static KernelSpace Efficient(KernelSpace smoothing, IEngine host) =>
        Search(
            smoothing,
            host,
            cell => Math.Min(Math.Max(1.2 * Math.Pow(cell, 0.8), 30), 0.75 * cell),
            null,
            new(smoothing)
        );

    /// <summary>For a criterion that is consistent at any bandwidth: 0.4 on ranks and one standard deviation otherwise, or wider if that gives fewer than 15 neighbours.</summary>
    public static KernelSpace Wide(KernelSpace smoothing, IEngine host) =>
        Search(smoothing, host, cell => Math.Min(15, 0.5 * cell), smoothing.Scale == Scale.Rank ? 0.4 : 1, null);

    /// <summary>Three digits are plenty, read well, and are the same on every device.</summary>
    public static double Round(double bandwidth) =>
        double.Parse(bandwidth.ToString("G3", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static KernelSpace Search(
        KernelSpace smoothing,
        IEngine host,
        Func<double, double> wanted,
        double? narrowest,
        DummyLimits? dummies
    )
    {
        if (smoothing.Values.Length == 0)
            return smoothing;
        double cell = smoothing.Groups is null ? smoothing.Rows : MedianCell(smoothing.Groups);
        KernelSpace unit = smoothing.Relative(1);
        KernelSpace sample =
            cell * SampleRows / smoothing.Rows < LeastSampledCell && smoothing.Groups is not null
                ? unit
                : unit.Select(Sampling.Stratified(smoothing.Keys, SampleRows));
        KernelSpace Limited(KernelSpace free) => dummies?.Apply(free) ?? free;
        double Neighbors(double factor)
        {
            using Smoother smoother = Limited(sample.Times(factor)).Open(host, dense: false);
            double inSample = new Neighborhoods(sample, smoother).Effective.Quantiles(0.5)[0];
            return 1 + (inSample - 1) * (smoothing.Rows - 1) / Math.Max(sample.Rows - 1, 1);
        }

        cell = dummies?.AnyIsCapped == true ? Neighbors(1e3) : cell;
        double target = wanted(cell);
        dummies?.Expect(target);
        double Excess(double logFactor) => Math.Log(Neighbors(Math.Exp(logFactor)) / target);

        // Ties can supply the neighbours at any bandwidth. The floor is what a continuous variable would need at the least.
        double spread = Array.FindAll(
            Columns.Of(sample.Values.Length, c => sample.Values[c].Spread() / sample.Bandwidths[c]),
            value => value > 0
        )
            is [_, ..] spreads
            ? spreads.Min()
            : 1;
        double low = Math.Log(narrowest ?? 0.3 * spread * target / cell),
            lowExcess = Excess(low),
            high = low,
            highExcess = lowExcess;
        for (int trial = 0; highExcess < 0 && trial < MostTrials; trial++)
        {
            (low, lowExcess, high) = (
                high,
                highExcess,
                high + Math.Clamp(-highExcess / smoothing.Values.Length, 0.5, 2)
            );
            highExcess = Excess(high);
        }

        double best = high;
        for (int trial = 0; lowExcess < 0 && highExcess > 0 && high - low > 0.002 && trial < MostTrials; trial++)
        {
            best = low + (high - low) * Math.Clamp(lowExcess / (lowExcess - highExcess), 0.1, 0.9);
            double excess = Excess(best);
            if (Math.Abs(excess) < 0.005)
                break;
            (low, lowExcess, high, highExcess) =
                excess < 0 ? (best, excess, high, highExcess) : (low, lowExcess, best, excess);
        }

        return Limited(unit.Times(Round(Math.Exp(best))));
    }

    private static double MedianCell(double[] groups)
    {
        Grouping cells = Grouping.Of([groups]);
        return Geometry.Gather(cells.Totals(Columns.Constant(groups.Length, 1)), cells.OfRow).Quantiles(0.5)[0];
    }
}
