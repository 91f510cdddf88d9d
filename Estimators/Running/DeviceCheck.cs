using System.Diagnostics;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Running;

/// <summary>A device beside the CPU on one dense problem: Gaussian weights in four dimensions, one moment.</summary>
/// <param name="Device">The device's figures.</param>
/// <param name="Reference">The CPU's.</param>
/// <param name="Error">The largest difference in any result, relative to the largest of its kind.</param>
/// <param name="Tolerance">What rounding explains.</param>
internal sealed record DeviceCheck(
    DeviceCheck.Timing Device,
    DeviceCheck.Timing Reference,
    double Error,
    double Tolerance
)
{
    public const int QuickRows = 16_384;

    private const int WarmUpRows = 256;
    private const double SingleTolerance = 1e-4;
    private const double DoubleTolerance = 1e-9;

    public bool Passed => Error <= Tolerance;

    public double Speedup => Reference.SolveSeconds / Device.SolveSeconds;

    public static DeviceCheck Run(IEngine device, IEngine reference, int rows)
    {
        Timing onDevice = Measure(device, rows);
        Timing onReference = Measure(reference, rows);
        double error = 0;
        for (int kind = 0; kind < onDevice.Results.Length; kind++)
            error = Math.Max(error, RelativeError(onDevice.Results[kind], onReference.Results[kind]));

        double tolerance = device.Precision == Precision.Single ? SingleTolerance : DoubleTolerance;
        return new(onDevice, onReference, error, tolerance);
    }

    /// <summary>Times the operations after a small run that compiles them.</summary>
    public static Timing Measure(IEngine engine, int rows)
    {
        Once(engine, WarmUpRows);
        return Once(engine, rows);
    }

    /// <summary>Points spread over 3.5 bandwidths in each of four dimensions, and a uniform moment.</summary>
    public static (Geometry Geometry, double[] Moment) Problem(int rows)
    {
        const int Dimensions = 4;
        double[] Uniform(int stream, double width) =>
            Columns.Of(rows, i => width * (Sampling.Uniform(1, stream, i) - 0.5));

        double[][] points = new double[Dimensions][];
        for (int c = 0; c < Dimensions; c++)
            points[c] = Uniform(stream: c, width: 3.5);
        double[] moment = Uniform(stream: Dimensions, width: 2);

        Geometry geometry = new(points, bandwidths: [1, 1, 1, 1], groups: null, Kernel.Gaussian, dense: true);
        return (geometry, moment);
    }

    // It is always finite, so that it can be printed and compared.
    private static double RelativeError(double[] actual, double[] expected)
    {
        double largestError = 0;
        double largestValue = 0;
        for (int i = 0; i < actual.Length; i++)
        {
            largestError = Math.Max(largestError, Math.Abs(actual[i] - expected[i]));
            largestValue = Math.Max(largestValue, Math.Abs(expected[i]));
        }

        double error = largestError / largestValue;
        return double.IsFinite(error) ? error : double.MaxValue;
    }

    private static Timing Once(IEngine engine, int rows)
    {
        (Geometry geometry, double[] moment) = Problem(rows);
        using Smoother smoother = new(engine, geometry);
        Divergence divergence = new(gamma: -1, rows);

        Stopwatch clock = Stopwatch.StartNew();
        double[] sums = smoother.Sums([moment])[0];
        double sumSeconds = clock.Elapsed.TotalSeconds;
        LocalSolution solution = smoother.Solve(divergence, [moment]);
        double solveSeconds = clock.Elapsed.TotalSeconds - sumSeconds;

        double[][] lambda = solution.Lambda;
        double[] gradient = smoother.TiltedSums(divergence, lambda, [moment], lambda, bend: false, transposed: true)[0];
        return new(rows, sumSeconds, solveSeconds, [sums, solution.Value, lambda[0], gradient]);
    }

    /// <summary>The times of one kernel sum and one solve, and a column for each kind of result.</summary>
    internal sealed record Timing(int Rows, double SumSeconds, double SolveSeconds, double[][] Results);
}
