using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Absorbing;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Controls;

/// <summary>
/// A linear model under the user's weights, with its controls removed in the two ways that fits and diagnostics share.
/// Each part is computed when it is first asked for.
/// </summary>
internal sealed class LinearModel
{
    private readonly Run _run;
    private readonly Bandwidth? _bandwidth;
    private ReducedModel? _bent;
    private KernelSpace? _kernel;

    /// <param name="run">The run.</param>
    /// <param name="design">The variables.</param>
    /// <param name="bandwidth">That of the <see cref="Kernel"/>, if the user gave one.</param>
    public LinearModel(Run run, LinearDesign design, Bandwidth? bandwidth = null)
    {
        _run = run;
        _bandwidth = bandwidth;
        run.Stage("removing the controls");

        double[]? weights = run.Weights;
        if (run.Frequencies is { } frequencies)
            weights = weights?.Times(frequencies) ?? frequencies;
        Absorber absorber = new([.. design.Effects.Select(effect => effect.Levels)], weights, run.Workers);
        weights ??= Columns.Constant(run.Rows, 1);
        Plain = ReducedModel.Of(design, absorber, weights);
    }

    public LinearDesign Design => Plain.Design;

    /// <summary>With the controls as stated.</summary>
    public ReducedModel Plain { get; }

    /// <summary>
    /// With the <see cref="Bends"/> among the controls. It is <see cref="Plain"/> if they add nothing.
    /// </summary>
    public ReducedModel Bent => _bent ??= Plain.With(Bends.Of(Plain, _run.Frequencies));

    /// <summary>The biweight kernel on the ranks of the instruments.</summary>
    public KernelSpace Kernel => _kernel ??= KernelOn(Design.Given, _bandwidth);

    /// <summary>
    /// The biweight kernel on the ranks of some variables, by default at the bandwidth of sel's rule.
    /// </summary>
    public KernelSpace KernelOn(Conditioning given, Bandwidth? bandwidth)
    {
        KernelSpace space = KernelSpace.Of(given, _run.Rows, Scale.Rank, GpuEstim.Kernel.Biweight);
        if (_run.Frequencies is not { } frequencies)
            return WithBandwidth(space, given, bandwidth);

        double[] RanksAmongCopies(double[] column) =>
            Array.ConvertAll(Ordering.Midranks(Copies.Of(column, frequencies)), rank =>
                (rank - 0.5) / _run.Observations
            );
        KernelSpace copies = space with
        {
            Values = Array.ConvertAll(given.Values, RanksAmongCopies),
            Rows = _run.Observations,
        };
        return WithBandwidth(copies, given, bandwidth).Select(Copies.FirstOfEach(frequencies));
    }

    private KernelSpace WithBandwidth(KernelSpace space, Conditioning given, Bandwidth? bandwidth) =>
        bandwidth?.Values is { } values
            ? space.With(values, given)
            : BandwidthRule.Efficient(space, _run.Host, thinsCells: true);
}
