using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Diagnostics;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Fitting;

/// <summary>
/// Runs the diagnostics of a linear model with instruments, and gives the warnings that follow from them.
/// </summary>
internal sealed class InstrumentChecks(Run run, LinearModel model, Dependence dependence, Approach approach)
{
    /// <summary>The fit had bends among its controls, which may have cost it precision.</summary>
    public bool FitHasBends { get; init; }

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
        InstrumentStrength strength = InstrumentStrength.Of(run, model, dependence);
        strength.Warn(run, linearOnly: approach is Approach.Linear or Approach.Estimated);
        if (FitUsesOwnRow && approach is Approach.Kernel or Approach.EfficientKernel)
            strength.WarnOfMany(run, model.Plain.InstrumentCount);

        ReducedModel plain = model.Plain;
        List<Diagnostic?> diagnostics = [.. strength.Diagnostics];
        bool hasTsls = ofMean && plain.Tsls.IsIdentified && plain.ParameterCount(dependence) < dependence.Observations;
        if (hasTsls)
        {
            diagnostics.Add(TslsTests.Overidentification(plain, dependence));
            diagnostics.Add(TslsTests.Endogeneity(plain, dependence));
        }

        if (hasTsls && approach != Approach.Linear)
        {
            TslsComparison comparison = new(plain, dependence);
            Diagnostic? difference = comparison.Difference(estimate);
            diagnostics.Add(difference);
            result = result with { Tsls = comparison.Coefficients(level) };

            // With a weak first stage, two-stage least squares is no yardstick.
            if (!strength.IsWeakForTsls)
            {
                comparison.WarnOf(difference, run);
                if (FitHasBends)
                    comparison.NoteCostOfBends(estimate, model.Bent, run);
            }
        }

        return result with
        {
            Diagnostics = [.. diagnostics.OfType<Diagnostic>().Where(found => double.IsFinite(found.Statistic))],
        };
    }
}
