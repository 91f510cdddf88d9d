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

    private readonly ReducedModel _plain;
    private readonly Dependence _dependence;
    private readonly double[][] _influence;
    private readonly Matrix _variance;

    /// <param name="plain">The model without bends.</param>
    /// <param name="dependence">The fit's. If it counts parameters, those of this model are counted.</param>
    public TslsComparison(ReducedModel plain, Dependence dependence)
    {
        _plain = plain;
        _dependence = dependence.Parameters is null
            ? dependence
            : dependence.Counting(plain.ParameterCount(dependence));
        _influence = plain.Tsls.Influence();
        _variance = _dependence.Variance(_influence);
    }

    private string[] Names => _plain.Design.Regressors.Names;

    public Coefficient[] Coefficients(double level)
    {
        Reference reference = new(_dependence.DegreesOfFreedom);
        return
        [
            .. Names.Select((name, k) => reference.Coefficient(name, _plain.Tsls.Theta[k], _variance[k, k], level)),
        ];
    }

    /// <summary>The fit less 2SLS, in standard errors of that difference; the largest, of several regressors.</summary>
    public Diagnostic? Difference(Estimate estimate)
    {
        if (estimate is not { Covariance: { } covariance, Influence: { } influence })
            return null;

        Diagnostic? largest = null;
        for (int k = 0; k < Names.Length; k++)
        {
            int place = Array.IndexOf(estimate.Names, Names[k]);
            double[] onDifference = Columns.Combine(influence[place], [_influence[k]], [-1]);
            double error = Math.Sqrt(_dependence.Variance([onDifference])[0, 0]);
            if (!(error > LeastShare * Math.Sqrt(covariance[place, place])))
                continue;

            double ratio = (estimate.Values[place] - _plain.Tsls.Theta[k]) / error;
            if (largest is not null && Math.Abs(ratio) <= Math.Abs(largest.Statistic))
                continue;

            // Bonferroni's bound allows for taking the largest.
            largest = new("against_tsls", ratio)
            {
                PValue = Math.Min(1, Names.Length * estimate.Reference.TwoSided(ratio)),
                Regressor = Names.Length > 1 ? Names[k] : null,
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
            $"The estimate of '{difference.Regressor ?? Names[0]}' differs from two-stage least squares by "
                + $"{Math.Abs(difference.Statistic):F1} standard errors of the difference. Either the model is wrong, "
                + $"or the effect differs between rows and the two weigh them differently. Look at the smoothed "
                + $"residuals, try more flexible controls, and report both estimates."
        );
    }

    /// <summary>Says so if a fit is less precise than 2SLS, and 2SLS with the same bends would be too.</summary>
    public void NoteCostOfBends(Estimate estimate, ReducedModel bent, IWarnings warnings)
    {
        if (bent == _plain || estimate.Covariance is null || !bent.Tsls.IsIdentified)
            return;

        Matrix withBends = _dependence.Variance(bent.Tsls.Influence());
        for (int k = 0; k < Names.Length; k++)
        {
            double ofTsls = Math.Sqrt(_variance[k, k]);
            double ofFit = Math.Sqrt(estimate.Covariance[k, k]);
            double ofBent = Math.Sqrt(withBends[k, k]);
            if (Math.Min(ofFit, ofBent) <= NotableRatio * ofTsls)
                continue;

            warnings.Note(
                $"Two-stage least squares draws some of its precision from curvature in the controls. The bends "
                    + $"give that up: they raise its standard error of '{Names[k]}' from {Wording.Number(ofTsls)} to "
                    + $"{Wording.Number(ofBent)}. If the outcome is surely linear in the controls, "
                    + $"use [[Bends = false]]."
            );
            return;
        }
    }
}
