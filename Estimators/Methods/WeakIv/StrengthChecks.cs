using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Diagnostics;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>Measures the instruments' strength, and says what it means for tests that do not rely on it.</summary>
/// <param name="run">The run.</param>
/// <param name="model">A model with at least as many instruments as regressors.</param>
/// <param name="dependence">That of the tests.</param>
internal sealed class StrengthChecks(Run run, LinearModel model, Dependence dependence)
{
    /// <summary>Curvature in the controls can serve the Jun–Pinkse test as an instrument.</summary>
    public bool LeansOnControls { get; init; }

    /// <summary>That test solves for other endogenous regressors as the paper does, which needs them strong.</summary>
    public bool LeansOnOthers { get; init; }

    public WeakIvResult AddTo(WeakIvResult result)
    {
        InstrumentStrength strength = InstrumentStrength.Of(run, model, dependence);
        bool hasNeighbors = result.Smoothing is not null;
        strength.Warn(run, linearOnly: !hasNeighbors, Advice());

        if (hasNeighbors && strength.IsWeakForTsls && !strength.IsWeakInAnyShape)
        {
            run.Note(
                $"The first stage is weak as a line, but not as a curve. Only the Jun-Pinkse test uses the curve, so "
                    + $"its set can be much the narrowest. It needs the error's mean to be zero at every value of the "
                    + $"instruments."
            );
        }

        bool isWeakAsCurve = strength.Kernel?.Statistic < InstrumentStrength.Threshold;
        if (hasNeighbors && !LeansOnControls && isWeakAsCurve && !strength.IsWeakForTsls)
        {
            run.Note(
                $"Means over neighbours find less of the first stage than a line does, so expect the Jun-Pinkse set to "
                    + $"be wider than those of the linear tests."
            );
        }

        Diagnostic[] finite = Array.FindAll(strength.Diagnostics, found => double.IsFinite(found.Statistic));
        return result with { Diagnostics = finite };
    }

    private Phrase Advice()
    {
        Phrase advice = $"The robust tests remain valid, but expect wide or unbounded sets.";
        if (LeansOnOthers)
        {
            advice =
                $"The Anderson-Rubin test remains valid. The Jun-Pinkse test can reject too often when other "
                + $"endogenous regressors are weakly identified, unless they are free of [[Bounds]] "
                + $"and [[ScanNuisance]].";
        }

        if (!LeansOnControls)
            return advice;
        return $"{advice} A narrow Jun-Pinkse set here comes from curvature in the controls, not from the "
            + $"instruments, and is wrong unless the outcome is exactly linear in the controls.";
    }
}
