using System.Reflection;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Estimators.Methods;

/// <summary>Compiles for the GPU that a fit names, from its options and model, before any row is read.</summary>
internal static class DeviceRehearsal
{
    /// <summary>cuda or opencl, or null if the fit names neither.</summary>
    public static string? KindOf(Estimator settings)
    {
        string kind = settings.Device.Split(':')[0].ToLowerInvariant();
        return kind is "cuda" or "opencl" ? kind : null;
    }

    public static void Run(string kind, Estimator settings, Model model) =>
        HeadStart.Compile(kind, LikelyKernels(settings, model));

    public static MethodInfo[] LikelyKernels(Estimator settings, Model model)
    {
        int dimensions = settings is GpuEstim.Sls ? 1 : Math.Max(model.LikelyGiven, 1);
        HeadStart start = new(settings.Precision, dimensions);
        Kernel? chosen = (settings as PointEstimator)?.Kernel;

        // The kernels depend on γ alone, so any number of rows will do.
        MethodInfo[] ForMultipliers(double gamma) =>
            start.ForMultipliers(chosen ?? Kernel.Biweight, new Divergence(gamma, rows: 2), model.LikelyMoments);

        return settings switch
        {
            Sel => ForMultipliers(gamma: -1),
            GpuEstim.Local { Form: not LocalForm.Gmm } local => ForMultipliers(local.Gamma ?? 0),
            GpuEstim.Local or GpuEstim.Iv { Method: IvMethod.Kernel } => start.ForSums(chosen ?? Kernel.Biweight),
            GpuEstim.Smd or GpuEstim.Sls => start.ForSums(chosen ?? Kernel.Gaussian),
            GpuEstim.WeakIv or GpuEstim.Iv { Method: IvMethod.Knn } => start.ForNeighbors(),
            GpuEstim.Iv { Method: IvMethod.Dl } => start.ForSums(Kernel.Gaussian, PairWeight.Below),
            _ => [],
        };
    }
}
