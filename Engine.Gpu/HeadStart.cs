using System.Reflection;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Gpu;

/// <summary>Compiles the kernels that a fit is likely to need, ahead of it. A wrong guess does no harm.</summary>
internal static class HeadStart
{
    /// <param name="precision">Of the fit.</param>
    /// <param name="kernel">Its kernel.</param>
    /// <param name="dimensions">Its conditioning variables.</param>
    /// <param name="divergence">Its ρ, if it has local multipliers.</param>
    /// <param name="moments">How many of those a row has.</param>
    public static List<MethodInfo> Kernels(
        Precision precision,
        Kernel kernel,
        int dimensions,
        Divergence? divergence,
        int moments
    )
    {
        // Most sums are of one column, or of a few. The order is that of use.
        const int FewColumns = 4;
        Type lanes = KernelCatalog.LanesOf(precision);
        KernelCatalog catalog = new(lanes, dimensions);
        List<MethodInfo> kernels =
        [
            catalog.Sums(kernel, PairWeight.Kernel, columns: 1),
            KernelCatalog.AddParts(lanes),
            catalog.Sums(kernel, PairWeight.Kernel, FewColumns),
        ];
        if (divergence is null)
            return kernels;

        kernels.Add(catalog.Sums(kernel, PairWeight.Squared, columns: 1));
        kernels.Add(catalog.Moments(kernel, moments));
        kernels.Add(catalog.NewtonStep(moments));
        kernels.Add(catalog.Trial(kernel, divergence, moments));
        kernels.Add(catalog.TiltedSums(kernel, divergence, moments, KernelCatalog.PanelWidth(moments)));
        kernels.Add(catalog.TiltedSums(kernel, divergence, moments, FewColumns));
        return kernels;
    }

    /// <param name="kind">cuda or opencl.</param>
    /// <param name="kernels">The likeliest first.</param>
    public static void Compile(string kind, List<MethodInfo> kernels)
    {
        // OpenCL kernels are made for an open device. One for CUDA still loads the compiler that both share.
        int useful = kind == "cuda" ? kernels.Count : 1;
        foreach (MethodInfo kernel in kernels[..useful])
            PtxCache.Get(kernel);
    }
}
