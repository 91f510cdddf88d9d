using System.Reflection;
using GpuEstim.Bench.Speed;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Gpu.Projection;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

/// <summary>What NVIDIA's assembler makes of the kernels.</summary>
[Trait("Speed", "Slow")]
public sealed class AssemblerTests
{
    private static readonly int[] Architectures = [75, 80, 89, 90, 120];
    private static readonly Divergence Likelihood = new(gamma: -1, rows: 1000);

    public AssemblerTests() =>
        TestEngines.Require(
            PtxAssembler.Programs.All(Project.IsInstalled),
            "No ptxas. Install conda-forge's cuda-nvcc-tools, cuda-cuobjdump and cuda-nvdisasm."
        );

    [Theory, InlineData(Precision.Double), InlineData(Precision.Single)]
    public void EveryKindOfModuleAssemblesWithoutSpills(Precision precision)
    {
        foreach (MethodInfo kernel in Modules(precision))
        {
            string ptx = PtxCache.Get(kernel).PTXAssembly;
            foreach (int architecture in Architectures)
            {
                string resources = PtxAssembler.Resources(ptx, architecture);
                const string Clean = " 0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads";
                Assert.True(resources.Contains(Clean, StringComparison.Ordinal), $"{resources}\n{kernel}");
            }
        }
    }

    [Theory, InlineData(Precision.Double, 35, 80), InlineData(Precision.Single, 16, 30)]
    public void ThePairLoopsMeetTheirTargetsAndBenchKnowsTheirCounts(Precision precision, int sum, int multipliers)
    {
        BenchCounts counted = Count(Kernel.Gaussian, precision);

        Assert.InRange(counted.Sum.Instructions, 1, sum);
        Assert.InRange(counted.Newton.Instructions, 1, multipliers);
        BenchCounts stored = BenchCounts.Of(precision);
        AssertSame(stored.Sum, counted.Sum);
        AssertSame(stored.Opening, counted.Opening);
        AssertSame(stored.Newton, counted.Newton);
    }

    [Fact]
    public void InDoublePrecisionTheBiweightCostsLessThanTheGaussian()
    {
        BenchCounts gaussian = Count(Kernel.Gaussian, Precision.Double);
        BenchCounts biweight = Count(Kernel.Biweight, Precision.Double);

        Assert.True(biweight.Sum.Instructions < gaussian.Sum.Instructions);
        Assert.True(biweight.Opening.Instructions < gaussian.Opening.Instructions);
        Assert.True(biweight.Newton.Instructions < gaussian.Newton.Instructions);
    }

    // In single precision the Gaussian's exp is one instruction, and a product of four factors needs three.
    [Fact]
    public void InSinglePrecisionTheBiweightCostsTwoInstructionsMoreAndNoSpecialOne()
    {
        LoopCount gaussian = Count(Kernel.Gaussian, Precision.Single).Sum;
        LoopCount biweight = Count(Kernel.Biweight, Precision.Single).Sum;

        Assert.InRange(biweight.Instructions - gaussian.Instructions, 0, 2.25);
        Assert.Equal(0, biweight.Special);
    }

    private static BenchCounts Count(Kernel kernel, Precision precision)
    {
        KernelCatalog catalog = new(KernelCatalog.LanesOf(precision), dimensions: 4);
        return new(
            PtxLoops.Of(catalog.Sums(kernel, PairWeight.Kernel, columns: 1)).Usual,
            PtxLoops.Of(catalog.Moments(kernel, moments: 1)).Usual,
            PtxLoops.Of(catalog.Trial(kernel, Likelihood, moments: 1)).Usual
        );
    }

    // Versions of the assembler differ by a move or two in a turn.
    private static void AssertSame(LoopCount stored, LoopCount counted)
    {
        Assert.Equal(stored with { Instructions = counted.Instructions }, counted);
        Close.Relative(stored.Instructions, counted.Instructions, 0.02);
    }

    // Every kernel, weight and formula for ρ is met once, and the modules that need the most registers are all there.
    private static List<MethodInfo> Modules(Precision precision)
    {
        Type lanes = KernelCatalog.LanesOf(precision);
        KernelCatalog Catalog(int dimensions) => new(lanes, dimensions);
        KernelCatalog widest = Catalog(dimensions: 9);
        Divergence tilting = new(gamma: 0, rows: 1000);
        Divergence power = new(gamma: 0.5, rows: 1000);
        List<MethodInfo> modules =
        [
            KernelCatalog.AddParts(lanes),
            Catalog(1).Sums(Kernel.Logistic, PairWeight.Slope, columns: 2),
            Catalog(2).Sums(Kernel.Epanechnikov, PairWeight.Squared, columns: 4),
            Catalog(3).Sums(Kernel.Gaussian, PairWeight.Below, columns: 8),
            Catalog(1).Sums(Kernel.Gaussian, PairWeight.Above, columns: 1),
            Catalog(7).Sums(Kernel.Student, PairWeight.Kernel, KernelCatalog.MostColumns),
            Catalog(5).Trial(Kernel.Biweight, Likelihood, moments: 1),
            Catalog(2).Trial(Kernel.Triangular, tilting, moments: 2),
            Catalog(1).NewtonStep(moments: 1),
            widest.Trial(Kernel.Logistic, power, moments: 5),
            Catalog(1).TiltedSums(Kernel.Gaussian, power, moments: 7, KernelCatalog.MostColumns),
            widest.Moments(Kernel.Laplace, moments: 8),
            widest.Trial(Kernel.Gaussian, power, moments: 8),
            widest.NewtonStep(moments: 8),
            widest.TiltedSums(Kernel.Gaussian, power, moments: 8, KernelCatalog.MostColumns),
        ];
        if (precision == Precision.Double)
            modules.AddRange(widest.NeighborCounts, widest.NeighborSums(16), KernelCatalog.NeighborStep);
        return modules;
    }
}
