using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Diagnostics;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Fitting;

/// <summary>
/// Runs the diagnostics of a linear model with instruments, and gives the warnings that follow from them. It does not
/// keep the model, so it may be made before the fit, and the model's memory let go.
/// </summary>
internal sealed class InstrumentChecks
{
    private readonly IWarnings _warnings;
    private readonly Approach _approach;
    private readonly int _instruments;
    private readonly InstrumentStrength _strength;
    private readonly Diagnostic?[] _tslsTests = [];
    private readonly TslsComparison? _comparison;

    /// <param name="run">The run.</param>
    /// <param name="model">A model with at least as many instruments as regressors.</param>
    /// <param name="dependence">The fit's.</param>
    /// <param name="approach">The fit's.</param>
    /// <param name="fitHasBends">The fit has bends among its controls, which may cost it precision.</param>
    public InstrumentChecks(Run run, LinearModel model, Dependence dependence, Approach approach, bool fitHasBends)
    {
        ReducedModel plain = model.Plain;
        _warnings = run;
        _approach = approach;
        _instruments = plain.InstrumentCount;
        _strength = InstrumentStrength.Of(run, model, dependence);
        if (!plain.Tsls.IsIdentified || plain.ParameterCount(dependence) >= dependence.Observations)
            return;

        _tslsTests = [TslsTests.Overidentification(plain, dependence), TslsTests.Endogeneity(plain, dependence)];
        if (approach != Approach.Linear)
            _comparison = new(plain, fitHasBends ? model.Bent : null, dependence);
    }

    /// <summary>The linear first stage, with the bends removed, has an F of ten times the usual bar.</summary>
    public bool IsAmplyLinear => _strength.LinearWithBends.Statistic > 10 * InstrumentStrength.Threshold;

    /// <summary>Each row takes part in its own first stage, which many instruments can then overfit.</summary>
    public bool FitUsesOwnRow { get; init; }

    /// <summary>The user's bandwidth of the local variance, unless it has one value each for other variables.</summary>
    public static Bandwidth? BandwidthFor(Conditioning instruments, SmoothingEstimator settings)
    {
        int count = settings.WeightBandwidth?.Values?.Length ?? 1;
        bool fits = count == 1 || count == instruments.Smoothed.Length || count == instruments.Names.Length;
        bool mayServeOthers = settings.VarianceGiven.Count > 0 || settings is Smd { Efficient: true };
        return fits || !mayServeOthers ? settings.WeightBandwidth : null;
    }

    public FitResult AddTo(FitResult result, Estimate estimate, double level, bool ofMean)
    {
        _strength.Warn(_warnings, linearOnly: _approach is Approach.Linear or Approach.Estimated);
        if (FitUsesOwnRow && _approach is Approach.Kernel or Approach.EfficientKernel)
            _strength.WarnOfMany(_warnings, _instruments);

        List<Diagnostic?> diagnostics = [.. _strength.Diagnostics];
        if (ofMean)
            diagnostics.AddRange(_tslsTests);
        if (ofMean && _comparison is not null)
        {
            Diagnostic? difference = _comparison.Difference(estimate);
            diagnostics.Add(difference);
            result = result with { Tsls = _comparison.Coefficients(level) };

            // With a weak first stage, two-stage least squares is no yardstick.
            if (!_strength.IsWeakForTsls)
            {
                _comparison.WarnOf(difference, _warnings);
                _comparison.NoteCostOfBends(estimate, _warnings);
            }
        }

        return result with
        {
            Diagnostics = [.. diagnostics.OfType<Diagnostic>().Where(found => double.IsFinite(found.Statistic))],
        };
    }
}
