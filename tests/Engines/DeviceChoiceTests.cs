using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Tests.Engines;

/// <summary>There is no GPU to test on, so CPU engines under other names stand in for one.</summary>
public class DeviceChoiceTests
{
    private static readonly DeviceInfo Pocl = new("opencl:0", "pthread", false, true, 0),
        First = new("cuda:0", "a", true, true, 0),
        Second = new("cuda:1", "b", true, true, 0);

    [Fact]
    public void ADriverOnTheProcessorIsNeverOpened() =>
        Assert.Null(
            EngineChoice.Choose(
                [Pocl],
                0,
                Precision.Double,
                _ => throw new InvalidOperationException(),
                new Named("cpu"),
                null
            )
        );

    [Fact]
    public void AGpuThatDisagreesIsPassedOverWithANote()
    {
        List<string> notes = [];
        Assert.Null(
            EngineChoice.Choose(
                [First],
                0,
                Precision.Double,
                id => new Named(id, Precision.Single),
                new Named("cpu"),
                notes.Add
            )
        );
        Assert.Contains("disagreed", Assert.Single(notes), StringComparison.Ordinal);
    }

    [Fact]
    public void OnlyALargeQuadraticJobLooksForAGpu()
    {
        string DeviceFor(int rows, int dimensions)
        {
            using AutoEngine engine = new(new Named("cpu"), () => new Named("cuda:0"));
            double[][] x = new Draws(1).Normal(rows, dimensions);
            engine.Load(new Geometry(x, [.. x.Select(_ => 1.0)], null, Kernel.Biweight, dense: false)).Dispose();
            return engine.Device;
        }

        Assert.Equal(["cpu", "cpu", "cuda:0"], [DeviceFor(1000, 4), DeviceFor(100_000, 1), DeviceFor(100_000, 4)]);
    }

    [Fact]
    public void RanksTakeTheGpusOfTheirMachineInTurn() =>
        Assert.Equal(
            ["cuda:0", "cuda:1", "cuda:0"],
            Enumerable.Range(0, 3).Select(rank => EngineChoice.Nth([Pocl, First, Second], "cuda", rank)!.Id)
        );

    [Fact]
    public void OnlyConsumerCardsAreToldOfSinglePrecision()
    {
        Assert.Contains(
            "--precision single",
            EngineChoice.AdviseSingle("cuda:0 (NVIDIA GeForce RTX 4070)"),
            StringComparison.Ordinal
        );
        Assert.Null(EngineChoice.AdviseSingle("cuda:0 (NVIDIA A100-SXM4-80GB)"));
    }

    // It claims double precision whatever it computes in.
    private sealed class Named(string name, Precision actual = Precision.Double) : IEngine
    {
        private readonly CpuEngine _inner = new(new(2), actual);

        public string Device => name;

        public Precision Precision => Precision.Double;

        public IKernelSession Load(Geometry geometry) => _inner.Load(geometry);

        public INeighborSession Load(NeighborLayout layout) => _inner.Load(layout);

        public void Dispose() => _inner.Dispose();
    }
}
