using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>Bandwidths as shares of the index's standard deviation.</summary>
internal static class Shares
{
    /// <summary>A bandwidth falls with this power of the number of rows.</summary>
    public const double Rate = 0.2;

    public const double Widest = 3;

    private const double NarrowestOfReference = 0.05;

    /// <summary>The normal-reference one.</summary>
    public static double Reference(double[] index, Kernel kernel) =>
        ForKernel(Math.Pow(index.Length, -Rate) * index.Spread() / index.StandardDeviation(), kernel);

    public static double Narrowest(double[] index, Kernel kernel) => NarrowestOfReference * Reference(index, kernel);

    /// <summary>The share at which a kernel smooths as much as the Gaussian one does at another.</summary>
    public static double ForKernel(double gaussianShare, Kernel kernel) =>
        gaussianShare * kernel.Peak() / Kernel.Gaussian.Peak();

    public static double ForGaussian(double share, Kernel kernel) => share / ForKernel(1, kernel);
}
