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

    public static void Run(string kind, Estimator settings, Model model)
    {
        Kernel usual = settings is LocalEstimator ? Kernel.Biweight : Kernel.Gaussian;
        Kernel kernel = (settings as PointEstimator)?.Kernel ?? usual;
        int dimensions = Math.Max(model.LikelyGiven, 1);
        HeadStart.Compile(
            kind,
            HeadStart.Kernels(settings.Precision, kernel, dimensions, DivergenceOf(settings), model.LikelyMoments)
        );
    }

    // The kernels depend on γ alone, so any number of rows will do.
    private static Divergence? DivergenceOf(Estimator settings) =>
        settings switch
        {
            Sel => new(gamma: -1, rows: 2),
            GpuEstim.Local { Form: not LocalForm.Gmm } local => new(local.Gamma ?? 0, rows: 2),
            _ => null,
        };
}
