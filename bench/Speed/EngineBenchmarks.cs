using System.Diagnostics.CodeAnalysis;
using BenchmarkDotNet.Attributes;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Bench.Speed;

/// <summary>The engines' operations on one dense problem: Gaussian weights in four dimensions.</summary>
[SuppressMessage("Design", "CA1001", Justification = "BenchmarkDotNet calls Unload, which disposes the fields.")]
public class EngineBenchmarks
{
    private const int Rows = 8192;

    private readonly Divergence _likelihood = new(gamma: -1, Rows);
    private IEngine _engine = null!;
    private Smoother _smoother = null!;
    private double[][] _moment = [];
    private double[][] _lambda = [];

    public static IEnumerable<string> Devices =>
        DeviceInfo.List().Where(device => device.HasDoubles).Select(device => device.Id);

    [ParamsSource(nameof(Devices))]
    public string Device { get; set; } = "cpu";

    [ParamsAllValues]
    public Precision Precision { get; set; }

    [GlobalSetup]
    public void Load()
    {
        (Geometry geometry, double[] moment) = DeviceCheck.Problem(Rows);
        _engine = EngineChoice.Open(Device, Precision, new Workers(Environment.ProcessorCount));
        _smoother = new Smoother(_engine, geometry);
        _moment = [moment];
        _lambda = Multipliers();
    }

    [GlobalCleanup]
    public void Unload()
    {
        _smoother.Dispose();
        _engine.Dispose();
    }

    [Benchmark]
    public double[][] KernelSum() => _smoother.Sums(_moment);

    [Benchmark]
    public double[][] Multipliers() => _smoother.Solve(_likelihood, _moment).Lambda;

    [Benchmark]
    public double[][] GradientTerms() =>
        _smoother.TiltedSums(_likelihood, _lambda, _moment, _lambda, bend: false, transposed: true);
}
