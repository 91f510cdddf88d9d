using System.Reflection;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Gpu;

/// <summary>Compiles the kernels that a fit is likely to need, ahead of it. A wrong guess changes no result.</summary>
/// <param name="precision">Of the fit.</param>
/// <param name="dimensions">Its conditioning variables.</param>
internal sealed class HeadStart(Precision precision, int dimensions)
{
    // Most sums are of one column, or of a few.
    private const int FewColumns = 4;

    private readonly KernelCatalog _catalog = new(KernelCatalog.LanesOf(precision), dimensions);

    private MethodInfo AddParts => KernelCatalog.AddParts(KernelCatalog.LanesOf(precision));

    /// <param name="kind">cuda or opencl.</param>
    /// <param name="kernels">In the order of their use.</param>
    public static void Compile(string kind, MethodInfo[] kernels)
    {
        // OpenCL kernels are made for an open device. One for CUDA still loads the compiler that both share.
        foreach (MethodInfo kernel in kind == "cuda" ? kernels : kernels.Take(1))
            PtxCache.Get(kernel);
    }

    public MethodInfo[] ForSums(Kernel kernel, PairWeight weight = PairWeight.Kernel) =>
        [_catalog.Sums(kernel, weight, columns: 1), AddParts, _catalog.Sums(kernel, weight, FewColumns)];

    public MethodInfo[] ForMultipliers(Kernel kernel, Divergence divergence, int moments) =>
        [
            .. ForSums(kernel),
            _catalog.Moments(kernel, moments),
            _catalog.NewtonStep(moments),
            _catalog.Trial(kernel, divergence, moments),
            _catalog.TiltedSums(kernel, divergence, moments, KernelCatalog.PanelWidth(moments)),
            _catalog.TiltedSums(kernel, divergence, moments, FewColumns),
            _catalog.Sums(kernel, PairWeight.Squared, columns: 1),
        ];

    public MethodInfo[] ForNeighbors()
    {
        KernelCatalog exact = new(typeof(DoubleLane), dimensions);
        return [KernelCatalog.NeighborStep, exact.NeighborCounts, AddParts];
    }
}
