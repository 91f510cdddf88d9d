using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>Which end of its range a chosen bandwidth has run to.</summary>
internal enum Limit
{
    None,
    Lower,
    Upper,
}

/// <summary>Bandwidths as shares of the index's standard deviation.</summary>
internal static class Shares
{
    /// <summary>A bandwidth falls with this power of the number of rows.</summary>
    public const double Rate = 0.2;

    public const double Widest = 3;

    private const double NarrowestOfReference = 0.05;

    /// <summary>The normal-reference one.</summary>
    public static double Reference(double[] index, Kernel kernel)
    {
        double forGaussian = Math.Pow(index.Length, -Rate) * index.Spread() / index.StandardDeviation();
        return forGaussian * kernel.Peak() / Kernel.Gaussian.Peak();
    }

    public static double Narrowest(double[] index, Kernel kernel) => NarrowestOfReference * Reference(index, kernel);
}
