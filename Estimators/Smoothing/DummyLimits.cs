using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>
/// Limits on the bandwidths of dummies. Too wide a one drowns a small level in the others, so that its coefficient is hardly
/// identified and a likelihood runs off along it. Too narrow a one leaves a rare level's rows with only each other.
/// </summary>
internal sealed class DummyLimits
{
    // How many times a level's own weight the other rows may have. The base level is one step from all the others, and suffers first.
    private const double MostBorrowed = 20,
        MostBorrowedByBase = 2;

    // A level with fewer neighbours of its own borrows this much weight.
    private const double FewNeighbors = 15,
        LeastBorrowed = 5;

    private readonly KernelSpace _smoothing;
    private readonly double[] _widest,
        _narrowest,
        _shares;

    public DummyLimits(KernelSpace smoothing)
    {
        int columns = smoothing.Values.Length;
        (_smoothing, _widest, _narrowest, _shares) = (
            smoothing,
            Columns.Constant(columns, double.PositiveInfinity),
            new double[columns],
            Columns.Constant(columns, 1)
        );
        foreach (Factor factor in Factor.Among(smoothing.Values))
        {
            for (int level = 0, c = factor.First; level < factor.Counts.Length; level++, c++)
            {
                double ofBase = factor.BaseCount == 0 ? 1 : (double)factor.BaseCount / smoothing.Rows,
                    ofLevel = (double)factor.Counts[level] / smoothing.Rows;
                _shares[c] = Math.Min(ofBase, ofLevel);
                _widest[c] = BandwidthFor(
                    c,
                    Math.Min(
                        MostBorrowed * Odds(_shares[c]),
                        factor.Counts.Length > 1 ? MostBorrowedByBase * Odds(ofBase) : 1
                    )
                );
            }
        }
    }

    public bool AnyIsCapped => Array.Exists(_widest, double.IsFinite);

    /// <summary>Raises the least bandwidth of each level that would be short of company when the median row has so many neighbours.</summary>
    public void Expect(double neighbors)
    {
        for (int c = 0; c < _shares.Length; c++)
            _narrowest[c] =
                _shares[c] < 0.25 && _shares[c] * neighbors < FewNeighbors
                    ? Math.Min(BandwidthFor(c, Math.Min(LeastBorrowed / neighbors, 0.25)), _widest[c])
                    : 0;
    }

    public KernelSpace Apply(KernelSpace smoothing) =>
        smoothing with
        {
            Bandwidths = Columns.Of(_shares.Length, c =>
                Math.Clamp(smoothing.Bandwidths[c], _narrowest[c], _widest[c])
            ),
        };

    private static double Odds(double share) => share / (1 - share);

    // The bandwidth at which rows that differ in this dummy alone have a given weight on each other.
    private double BandwidthFor(int column, double weight)
    {
        if (weight >= 1)
            return double.PositiveInfinity;
        Func<double, double> profile = _smoothing.Kernel.Profile();
        (double near, double far) = (0, 100);
        while (far - near > 1e-6)
            (near, far) = profile(0.5 * (near + far)) > weight ? (0.5 * (near + far), far) : (near, 0.5 * (near + far));
        (double low, double high) = Points.Extent(_smoothing.Values[column]);
        return BandwidthRule.Round((high - low) / far);
    }
}
