using System.Reflection;
using System.Text.RegularExpressions;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

/// <summary>CUDA is compiled and read here, never run.</summary>
public partial class PtxTests
{
    public static MatrixTheoryData<Kernel, Precision> Variants =>
        new(Enum.GetValues<Kernel>(), Enum.GetValues<Precision>());

    [Theory, MemberData(nameof(Variants))]
    public void KernelsHaveNoCallsNoCordicAndNoLocalMemory(Kernel kernel, Precision precision)
    {
        // Dimensions, moments and divergences rotate with the kernel, so that each is met without compiling every combination.
        int turn = (int)kernel,
            moments = 1 + turn % 4;
        Divergence divergence = new(new[] { -1, 0, 0.5 }[turn % 3], 1000);
        KernelCatalog catalog = new(
            precision == Precision.Single ? typeof(SingleLane) : typeof(DoubleLane),
            1 + turn % 5
        );
        using ILGPU.Context context = GpuDevices.CreateContext(withDevices: false);
        MethodInfo[] kernels =
        [
            .. Enum.GetValues<PairWeight>().Select(weight => catalog.Sums(kernel, weight, 1 << (int)weight)),
            catalog.TiltedSums(kernel, divergence, moments, 4),
            catalog.Moments(kernel, moments),
            catalog.Trial(kernel, divergence, moments),
            catalog.NewtonStep(moments),
        ];
        foreach (string ptx in kernels.Select(method => GpuDevices.CompileToPtx(context, method)))
        {
            AssertLean(ptx);
            if (precision == Precision.Single)
                Assert.DoesNotMatch(DoubleInstruction(), ptx);
        }

        if (kernel is not (Kernel.Logistic or Kernel.Student))
            Assert.DoesNotMatch(Division(), GpuDevices.CompileToPtx(context, kernels[0]));
    }

    [Fact]
    public void NeighbourKernelsAreLeanToo()
    {
        KernelCatalog catalog = new(typeof(DoubleLane), 4);
        using ILGPU.Context context = GpuDevices.CreateContext(withDevices: false);
        foreach (
            MethodInfo kernel in new[] { catalog.NeighborCounts, catalog.NeighborSums(4), KernelCatalog.NeighborStep }
        )
            AssertLean(GpuDevices.CompileToPtx(context, kernel));
    }

    private static void AssertLean(string ptx)
    {
        Assert.Contains(".entry", ptx, StringComparison.Ordinal);
        Assert.DoesNotContain("cordic", ptx, StringComparison.OrdinalIgnoreCase);
        Assert.DoesNotMatch(CallOrLocalMemory(), ptx);
    }

    [GeneratedRegex(@"^\s*call|\.local\b|\.func\b", RegexOptions.Multiline)]
    private static partial Regex CallOrLocalMemory();

    [GeneratedRegex(@"^\s*[a-z][\w.]*\.f64\b", RegexOptions.Multiline)]
    private static partial Regex DoubleInstruction();

    [GeneratedRegex(@"^\s*(div|rcp|rem)\.", RegexOptions.Multiline)]
    private static partial Regex Division();
}
