using System.Reflection;
using System.Text.RegularExpressions;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

/// <summary>What the PTX must not hold. These need none of NVIDIA's tools.</summary>
[Trait("Speed", "Slow")]
public partial class PtxTests
{
    private static readonly double[] Gammas = [-1, 0, 0.5];

    public static MatrixTheoryData<Kernel, Precision> Variants =>
        new(Enum.GetValues<Kernel>(), Enum.GetValues<Precision>());

    [Theory, MemberData(nameof(Variants))]
    public void KernelsHaveNoCallsNoCordicAndNoLocalMemory(Kernel kernel, Precision precision)
    {
        // Dimensions, moments and divergences rotate with the kernel, so each is met without every combination.
        int turn = (int)kernel;
        int moments = 1 + turn % 4;
        int dimensions = 1 + turn % 5;
        Divergence divergence = new(Gammas[turn % Gammas.Length], rows: 1000);
        Type lanes = KernelCatalog.LanesOf(precision);
        KernelCatalog catalog = new(lanes, dimensions);

        List<MethodInfo> kernels =
        [
            catalog.TiltedSums(kernel, divergence, moments, columns: 4),
            catalog.Moments(kernel, moments),
            catalog.Trial(kernel, divergence, moments),
            catalog.NewtonStep(moments),
        ];
        foreach (PairWeight weight in Enum.GetValues<PairWeight>())
            kernels.Add(catalog.Sums(kernel, weight, columns: 1 << (int)weight));

        foreach (MethodInfo method in kernels)
        {
            string ptx = PtxCache.Get(method).PTXAssembly;
            AssertLean(ptx);
            if (precision == Precision.Single)
                Assert.DoesNotMatch(DoubleInstruction(), ptx);
        }

        // Only these two kernels have a division in their formula.
        if (kernel is not (Kernel.Logistic or Kernel.Student))
        {
            MethodInfo plainSum = catalog.Sums(kernel, PairWeight.Kernel, columns: 1);
            Assert.DoesNotMatch(Division(), PtxCache.Get(plainSum).PTXAssembly);
        }
    }

    // This kernel divides 1, for which ILGPU would take the card's quick reciprocal of 20 bits.
    [Fact]
    public void DoublesAreDividedInFull()
    {
        KernelCatalog catalog = new(typeof(DoubleLane), dimensions: 2);
        string ptx = PtxCache.Get(catalog.Sums(Kernel.Student, PairWeight.Kernel, columns: 1)).PTXAssembly;

        Assert.Contains("div.rn.f64", ptx, StringComparison.Ordinal);
        Assert.DoesNotContain("approx", ptx, StringComparison.Ordinal);
    }

    [Fact]
    public void NeighbourKernelsAreLeanToo()
    {
        KernelCatalog catalog = new(typeof(DoubleLane), dimensions: 4);
        MethodInfo[] kernels = [catalog.NeighborCounts, catalog.NeighborSums(4), KernelCatalog.NeighborStep];
        foreach (MethodInfo kernel in kernels)
            AssertLean(PtxCache.Get(kernel).PTXAssembly);
    }

    private static void AssertLean(string ptx)
    {
        Assert.Contains(".entry", ptx, StringComparison.Ordinal);
        Assert.DoesNotContain("cordic", ptx, StringComparison.OrdinalIgnoreCase);
        Assert.DoesNotMatch(CallOrLocalMemory(), ptx);
    }

    // ILGPU leaves an empty function behind each of our two intrinsics. Any other, or any call, is a fault.
    [GeneratedRegex(@"^\s*(@\S+\s+)?call|\.local\b|\.func\b(?!.* (Saturate|Divide)_\d+\()", RegexOptions.Multiline)]
    private static partial Regex CallOrLocalMemory();

    [GeneratedRegex(@"^\s*[a-z][\w.]*\.f64\b", RegexOptions.Multiline)]
    private static partial Regex DoubleInstruction();

    // The one exception is a thread's place in its tile of 64, which the assembler turns into a mask.
    [GeneratedRegex(@"^\s*(div|rcp|rem)\.(?!s32\s.*, 64;)", RegexOptions.Multiline)]
    private static partial Regex Division();
}
