using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>
/// Limits on the bandwidths of dummies. Too wide a one drowns a small level in the others, so that its coefficient is
/// hardly identified and a likelihood runs off along it. Too narrow a one leaves a rare level's rows with only each
/// other.
/// </summary>
internal sealed class DummyLimits
{
    // How many times a level's own weight the other rows may have.
    // The base level is one step from all the others, and suffers first.
    private const double MostBorrowed = 20;
    private const double MostBorrowedByBase = 2;

    // A rare level with fewer neighbours of its own borrows this much weight, at no more than a given weight a row.
    private const double RareShare = 0.25;
    private const double FewNeighbors = 15;
    private const double LeastBorrowed = 5;
    private const double HeaviestLoan = 0.25;

    private readonly KernelSpace _smoothing;
    private readonly double[] _widest;
    private readonly double[] _narrowest;

    // For a dummy, the share of the rows at its level or at the base, whichever is less. For other columns, 1.
    private readonly double[] _shares;

    public DummyLimits(KernelSpace smoothing)
    {
        int columns = smoothing.Values.Length;
        _smoothing = smoothing;
        _widest = Columns.Constant(columns, double.PositiveInfinity);
        _narrowest = new double[columns];
        _shares = Columns.Constant(columns, 1);
        foreach (Factor factor in Factor.Among(smoothing.Values))
            Cap(factor);
    }

    public bool AnyIsCapped => Array.Exists(_widest, double.IsFinite);

    /// <summary>
    /// Raises the least bandwidth of each level that would be short of company when the median row has so many
    /// neighbours.
    /// </summary>
    public void Expect(double neighbors)
    {
        double loan = Math.Min(LeastBorrowed / neighbors, HeaviestLoan);
        for (int c = 0; c < _shares.Length; c++)
        {
            bool isShort = _shares[c] < RareShare && _shares[c] * neighbors < FewNeighbors;
            _narrowest[c] = isShort ? Math.Min(BandwidthFor(c, loan), _widest[c]) : 0;
        }
    }

    public KernelSpace Apply(KernelSpace smoothing)
    {
        double Limited(int c) => Math.Clamp(smoothing.Bandwidths[c], _narrowest[c], _widest[c]);
        return smoothing with { Bandwidths = Columns.Of(_shares.Length, Limited) };
    }

    private static double Odds(double share) => share / (1 - share);

    private void Cap(Factor factor)
    {
        double ofBase = factor.BaseCount == 0 ? 1 : (double)factor.BaseCount / _smoothing.Rows;
        double heaviestForBase = factor.Counts.Length > 1 ? MostBorrowedByBase * Odds(ofBase) : 1;
        for (int level = 0; level < factor.Counts.Length; level++)
        {
            int column = factor.First + level;
            double ofLevel = (double)factor.Counts[level] / _smoothing.Rows;
            _shares[column] = Math.Min(ofBase, ofLevel);
            double heaviest = Math.Min(MostBorrowed * Odds(_shares[column]), heaviestForBase);
            _widest[column] = BandwidthFor(column, heaviest);
        }
    }

    // The bandwidth at which rows that differ in this dummy alone have a given weight on each other.
    private double BandwidthFor(int column, double weight)
    {
        if (weight >= 1)
            return double.PositiveInfinity;
        (double low, double high) = Points.Extent(_smoothing.Values[column]);
        return BandwidthRule.Round((high - low) / DistanceAt(weight));
    }

    // In bandwidths, by bisection.
    private double DistanceAt(double weight)
    {
        Func<double, double> profile = _smoothing.Kernel.Profile();
        double near = 0;
        double far = 100;
        while (far - near > 1e-6)
        {
            double middle = 0.5 * (near + far);
            if (profile(middle) > weight)
                near = middle;
            else
                far = middle;
        }

        return far;
    }
}
