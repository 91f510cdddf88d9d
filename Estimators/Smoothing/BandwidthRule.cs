using System.Globalization;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>Bandwidths chosen by how many effective neighbours they give the median row.</summary>
internal sealed class BandwidthRule
{
    private const int SampleRows = 1024;
    private const int LeastSampledCell = 100;
    private const int MostSampledCell = 512;
    private const int MostTrials = 20;

    // So wide that only exact cells and the limits on dummies keep rows apart.
    private const double BoundlessFactor = 1e3;

    // The search ends when the bandwidth, or the number of neighbours, is known to within these shares.
    private const double BandwidthTolerance = 0.002;
    private const double NeighborTolerance = 0.005;

    private readonly KernelSpace _unit;
    private readonly KernelSpace _sample;
    private readonly IEngine _host;
    private readonly DummyLimits? _dummies;

    // The rows that the median row could have as neighbours.
    private readonly double _cell;

    private BandwidthRule(KernelSpace smoothing, IEngine host, DummyLimits? dummies, bool thinsCells)
    {
        _host = host;
        _dummies = dummies;
        _unit = smoothing.Relative(1);
        _cell = smoothing.Groups is null ? smoothing.Rows : MedianCell(smoothing.Groups);
        bool cellsAreTooSmall = smoothing.Groups is not null && _cell * SampleRows / smoothing.Rows < LeastSampledCell;
        if (!cellsAreTooSmall)
            _sample = _unit.Sample(SampleRows);
        else if (thinsCells && _cell > MostSampledCell)
            _sample = _unit.Sample((int)(smoothing.Rows * (MostSampledCell / _cell)));
        else
            _sample = _unit;
        if (dummies is { AnyIsCapped: true })
            _cell = Neighbors(BoundlessFactor);
    }

    /// <summary>
    /// For efficient estimation: 1.2 n^0.8 neighbours and at least 30, where n counts those that exact cells and
    /// <see cref="DummyLimits"/> leave the median row.
    /// </summary>
    /// <param name="smoothing">The variables.</param>
    /// <param name="host">The processor.</param>
    /// <param name="thinsCells">Sample within many large exact cells too. Otherwise they cost all their pairs.</param>
    public static KernelSpace Efficient(KernelSpace smoothing, IEngine host, bool thinsCells = false)
    {
        if (smoothing.Values.Length == 0)
            return smoothing;
        DummyLimits dummies = new(smoothing);
        BandwidthRule rule = new(smoothing, host, dummies, thinsCells);
        double usual = Math.Max(1.2 * Math.Pow(rule._cell, 0.8), 30);
        double target = Math.Min(usual, 0.75 * rule._cell);
        dummies.Expect(target);

        // Ties can supply the neighbours at any bandwidth. The floor is the least that a continuous variable needs.
        double narrowest = 0.3 * rule.LeastSpread() * target / rule._cell;
        return rule.Reach(target, narrowest);
    }

    /// <summary>
    /// For a criterion that is consistent at any bandwidth: 0.4 on ranks and one standard deviation otherwise, or wider
    /// if that gives fewer than 15 neighbours.
    /// </summary>
    public static KernelSpace Wide(KernelSpace smoothing, IEngine host, bool thinsCells = false)
    {
        if (smoothing.Values.Length == 0)
            return smoothing;
        BandwidthRule rule = new(smoothing, host, null, thinsCells);
        double target = Math.Min(15, 0.5 * rule._cell);
        return rule.Reach(target, narrowest: smoothing.Scale == Scale.Rank ? 0.4 : 1);
    }

    /// <summary>About how many effective neighbours the median row has at the bandwidths as they are.</summary>
    public static double MedianNeighbors(KernelSpace smoothing, IEngine host)
    {
        BandwidthRule rule = new(smoothing, host, null, thinsCells: true);
        return rule.Neighbors(rule._sample with { Bandwidths = smoothing.Bandwidths });
    }

    /// <summary>Three digits are plenty, read well, and are the same on every device.</summary>
    public static double Round(double bandwidth) =>
        double.Parse(bandwidth.ToString("G3", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static double MedianCell(double[] groups)
    {
        Grouping cells = Grouping.Of([groups]);
        double[] sizes = cells.Totals(Columns.Constant(groups.Length, 1));
        return Geometry.Gather(sizes, cells.OfRow).Quantiles(0.5)[0];
    }

    // Widens until there are enough neighbours, and then closes in by false position.
    private KernelSpace Reach(double target, double narrowest)
    {
        Probe At(double logFactor) => new(logFactor, Math.Log(Neighbors(Math.Exp(logFactor)) / target));

        Probe low = At(Math.Log(narrowest));
        Probe high = low;
        for (int trial = 0; high.Excess < 0 && trial < MostTrials; trial++)
        {
            // Neighbours grow about as the bandwidth to the power of the number of variables.
            double widening = Math.Clamp(-high.Excess / _unit.Values.Length, 0.5, 2);
            low = high;
            high = At(high.LogFactor + widening);
        }

        Probe best = high;
        for (int trial = 0; low.Excess < 0 && high.Excess > 0 && trial < MostTrials; trial++)
        {
            double width = high.LogFactor - low.LogFactor;
            if (width <= BandwidthTolerance)
                break;
            double share = Math.Clamp(low.Excess / (low.Excess - high.Excess), 0.1, 0.9);
            best = At(low.LogFactor + width * share);
            if (Math.Abs(best.Excess) < NeighborTolerance)
                break;
            if (best.Excess < 0)
                low = best;
            else
                high = best;
        }

        return Limited(_unit.Times(Round(Math.Exp(best.LogFactor))));
    }

    private double Neighbors(double factor) => Neighbors(Limited(_sample.Times(factor)));

    // The median row's effective neighbours in the sample, scaled up to all the rows.
    private double Neighbors(KernelSpace sample)
    {
        using Smoother smoother = sample.Open(_host, dense: false);
        double inSample = new Neighborhoods(_sample, smoother).Effective.Quantiles(0.5)[0];
        return 1 + (inSample - 1) * (_unit.Rows - 1) / Math.Max(_sample.Rows - 1, 1);
    }

    private KernelSpace Limited(KernelSpace free) => _dummies?.Apply(free) ?? free;

    // Among the variables that vary, in units of their bandwidths.
    private double LeastSpread()
    {
        double[] spreads = Columns.Of(_sample.Values.Length, c => _sample.Values[c].Spread() / _sample.Bandwidths[c]);
        double[] positive = Array.FindAll(spreads, spread => spread > 0);
        return positive.Length > 0 ? positive.Min() : 1;
    }

    /// <param name="LogFactor">The logarithm of the bandwidth tried.</param>
    /// <param name="Excess">The logarithm of its neighbours over the target.</param>
    private sealed record Probe(double LogFactor, double Excess);
}
