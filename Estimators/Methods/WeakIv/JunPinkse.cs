using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The statistic t = Σ t_c / √(Σ t_c² − (Σ t_c)²/C + Σ_cd b_cd b_dc), with t_c = Σ_{i∈c} m_i q_i and
/// b_cd = Σ_{i∈c, j∈d} w_ij m_i s_j. Here s is the moment's derivative in the parameter of interest, and q its
/// estimated conditional mean. With one row in each cluster, this is the test of Jun and Pinkse (2007).
/// </summary>
internal sealed class JunPinkse
{
    public const string Name = "jun_pinkse";

    private readonly NeighborInstrument _instrument;
    private readonly Dependence _dependence;

    /// <param name="run">The run.</param>
    /// <param name="subject">The model.</param>
    /// <param name="neighbors">W.</param>
    /// <param name="controls">What is removed from m, s and q.</param>
    /// <param name="alternative">Which tails reject.</param>
    public JunPinkse(Run run, Subject subject, Neighbors neighbors, Partialling controls, Alternative alternative)
    {
        Neighbors = neighbors;
        Controls = controls;
        _dependence = neighbors.Blocks;
        Tails = controls.IsAsInPapers(_dependence) ? new(alternative) : SmallSampleTails(subject, alternative);
        _instrument = new(neighbors, controls, run.Workers);
    }

    public Neighbors Neighbors { get; }

    public Partialling Controls { get; }

    public Tails Tails { get; }

    /// <summary>q, for an s that is free of the controls and then multiplied by ω.</summary>
    public SmoothedSlope Instrument(double[] slope) => _instrument.Of(slope);

    /// <summary>The test at one moment.</summary>
    public Verdict Test(double[] moment, double[] slope, double[] instrument) =>
        Along([moment], slope, instrument).At(0);

    /// <summary>The test for all the moments m_0 + δ·m_1 at once, as a function of δ.</summary>
    public Ratio Along(double[][] moments, double[] slope, double[] instrument)
    {
        double[][] products = moments.Times(instrument);
        Vector totals = Vector.Build.Dense(products.Length, k => products[k].Sum());
        int blocks = _dependence.Units ?? slope.Length;
        Matrix own = _dependence.SumOfProducts(products) - totals.OuterProduct(totals) / blocks;
        Matrix whole = own + Neighbors.MutualProducts(moments, slope);

        // Among few clusters the last term is noisy, and could make the variance tiny. It counts only where positive.
        Parabola[] variances = [Parabola.Of(whole)];
        if (Neighbors.Clusters is not null)
            variances = [Parabola.Of(whole), Parabola.Of(own)];

        double change = moments.Length == 1 ? 0 : totals[1];
        return new(totals[0], change, variances, Tails);
    }

    // Of the C blocks, the controls use up their share and the centring uses one.
    private Tails SmallSampleTails(Subject subject, Alternative alternative)
    {
        int blocks = _dependence.Units ?? _dependence.Observations;

        // On independent rows the share does not depend on the instruments.
        double[][] instruments = _dependence.Units is null ? [] : Controls.BasisOf(subject.Instruments).Vectors;
        double hidden = Leverage.Of(Controls, instruments, _dependence);
        double degrees = Math.Max(blocks * (1 - hidden) - 1, 1);
        return new(alternative, degrees, Math.Sqrt(blocks / degrees));
    }
}
