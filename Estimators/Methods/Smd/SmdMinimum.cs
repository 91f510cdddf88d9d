using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>The minimum of smooth minimum distance at one bandwidth.</summary>
/// <param name="Steps">How it was found.</param>
/// <param name="Neighborhoods">Gives K.</param>
/// <param name="Fit">The last step.</param>
/// <param name="First">The step before it, where the weights W needed one.</param>
internal sealed record SmdMinimum(SmdSteps Steps, Neighborhoods Neighborhoods, QuadraticFit Fit, QuadraticFit? First)
{
    public double Factor => FactorOf(Neighborhoods);

    /// <summary>M is ½ g'Ωg times this, since engines leave out the kernel's height.</summary>
    public static double FactorOf(Neighborhoods neighborhoods)
    {
        int rows = neighborhoods.Smoothing.Rows;
        return Math.Exp(neighborhoods.Smoothing.LogPeak) / (rows * (rows - 1.0));
    }
}

/// <summary>A fit whose weights hold under a hypothesis, and its minimum under that hypothesis.</summary>
internal sealed record FitUnderNull(QuadraticFit Fit, RestrictedFit Restricted);
