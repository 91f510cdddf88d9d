using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Diagnostics;

/// <summary>Two-stage least squares beside another fit, so that a user sees what the method bought or cost.</summary>
internal sealed class TslsComparison
{
    // The two fits are the same if their difference has a standard error below this share of the fit's.
    private const double LeastShare = 1e-6;

    // The check runs on every fit, so it must seldom cry wolf.
    private const double WarningLevel = 0.01;

    private const double NotableRatio = 1.05;

    private readonly string[] _names;
    private readonly Vector _theta;
    private readonly Dependence _dependence;
    private readonly double[][] _influence;
    private readonly Matrix _variance;
    private readonly Matrix? _varianceWithBends;

    /// <param name="plain">The model without bends.</param>
    /// <param name="bent">The model with them, if the fit has any.</param>
    /// <param name="dependence">The fit's. If it counts parameters, those of this model are counted.</param>
    public TslsComparison(ReducedModel plain, ReducedModel? bent, Dependence dependence)
    {
        _names = plain.Design.Regressors.Names;
        _theta = plain.Tsls.Theta;
        _dependence = dependence.Parameters is null
            ? dependence
            : dependence.Counting(plain.ParameterCount(dependence));
        _influence = plain.Tsls.Influence().Formed();
        _variance = _dependence.Variance(_influence);
        if (bent is not null && bent != plain && bent.Tsls.IsIdentified)
            _varianceWithBends = _dependence.Variance(bent.Tsls.Influence());
    }

    public Coefficient[] Coefficients(double level)
    {
        Reference reference = new(_dependence.DegreesOfFreedom);
        return [.. _names.Select((name, k) => reference.Coefficient(name, _theta[k], _variance[k, k], level))];
    }

    /// <summary>The fit less 2SLS, in standard errors of that difference; the largest, of several regressors.</summary>
    public Diagnostic? Difference(Estimate estimate)
    {
        if (estimate is not { Covariance: { } covariance, Influence: { } influence })
            return null;

        Diagnostic? largest = null;
        for (int k = 0; k < _names.Length; k++)
        {
            int place = Array.IndexOf(estimate.Names, _names[k]);
            double[] onDifference = Columns.Combine(influence[place], [_influence[k]], [-1]);
            double error = Math.Sqrt(_dependence.Variance([onDifference])[0, 0]);
            if (!(error > LeastShare * Math.Sqrt(covariance[place, place])))
                continue;

            double ratio = (estimate.Values[place] - _theta[k]) / error;
            if (largest is not null && Math.Abs(ratio) <= Math.Abs(largest.Statistic))
                continue;

            // Bonferroni's bound allows for taking the largest.
            largest = new("against_tsls", ratio)
            {
                PValue = Math.Min(1, _names.Length * estimate.Reference.TwoSided(ratio)),
                Regressor = _names.Length > 1 ? _names[k] : null,
            };
        }

        return largest;
    }

    public void WarnOf(Diagnostic? difference, IWarnings warnings)
    {
        if (!(difference?.PValue < WarningLevel))
            return;

        warnings.Warn(
            "differs_from_tsls",
            $"The estimate of '{difference.Regressor ?? _names[0]}' differs from two-stage least squares by "
                + $"{Math.Abs(difference.Statistic):F1} standard errors of the difference. Either the model is wrong, "
                + $"or the effect differs between rows and the two weigh them differently. Look at the smoothed "
                + $"residuals, try more flexible controls, and report both estimates."
        );
    }

    /// <summary>Says so if a fit is less precise than 2SLS, and 2SLS with the same bends would be too.</summary>
    public void NoteCostOfBends(Estimate estimate, IWarnings warnings)
    {
        if (_varianceWithBends is null || estimate.Covariance is null)
            return;

        for (int k = 0; k < _names.Length; k++)
        {
            double ofTsls = Math.Sqrt(_variance[k, k]);
            double ofFit = Math.Sqrt(estimate.Covariance[k, k]);
            double ofBent = Math.Sqrt(_varianceWithBends[k, k]);
            if (Math.Min(ofFit, ofBent) <= NotableRatio * ofTsls)
                continue;

            warnings.Note(
                $"Two-stage least squares draws some of its precision from curvature in the controls. The bends "
                    + $"give that up: they raise its standard error of '{_names[k]}' from {Wording.Number(ofTsls)} to "
                    + $"{Wording.Number(ofBent)}. If the outcome is surely linear in the controls, "
                    + $"use [[Bends = false]]."
            );
            return;
        }
    }
}
