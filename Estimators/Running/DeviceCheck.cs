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

    public bool Passed => Error <= Tolerance;

    public double Speedup => Reference.SolveSeconds / Device.SolveSeconds;

    public static DeviceCheck Run(IEngine device, IEngine reference, int rows)
    {
        (Timing ours, Timing theirs) = (Measure(device, rows), Measure(reference, rows));
        double error = ours
            .Results.Zip(theirs.Results, (a, b) =>
                a.Zip(b, (x, y) => double.IsNaN(x) ? double.MaxValue : Math.Abs(x - y)).Max() / b.Max(Math.Abs)
            )
            .Max();
        return new(ours, theirs, Math.Min(error, double.MaxValue), device.Precision == Precision.Single ? 1e-4 : 1e-9);
    }

    /// <summary>Times the operations after a small run that compiles them.</summary>
    public static Timing Measure(IEngine engine, int rows)
    {
        Once(engine, 256);
        return Once(engine, rows);
    }

    /// <summary>Points spread over 3.5 bandwidths in each of four dimensions, and a uniform moment.</summary>
    public static (Geometry Geometry, double[] Moment) Problem(int rows)
    {
        double[] Uniform(int column, double width) =>
            Columns.Of(rows, i => width * (Sampling.Uniform(1, column, i) - 0.5));
        return (
            new(
                [.. Enumerable.Range(0, 4).Select(c => Uniform(c, 3.5))],
                [1, 1, 1, 1],
                null,
                Kernel.Gaussian,
                dense: true
            ),
            Uniform(4, 2)
        );
    }

    private static Timing Once(IEngine engine, int rows)
    {
        (Geometry geometry, double[] g) = Problem(rows);
        using Smoother smoother = new(engine, geometry);
        Divergence divergence = new(-1, rows);
        Stopwatch clock = Stopwatch.StartNew();
        double[] sums = smoother.Sums([g])[0];
        double sumSeconds = clock.Elapsed.TotalSeconds;
        LocalSolution solution = smoother.Solve(divergence, [g]);
        double solveSeconds = clock.Elapsed.TotalSeconds - sumSeconds;
        double[] gradient = smoother.TiltedSums(
            divergence,
            solution.Lambda,
            [g],
            solution.Lambda,
            bend: false,
            transposed: true
        )[0];
        return new(rows, sumSeconds, solveSeconds, [sums, solution.Value, solution.Lambda[0], gradient]);
    }

    internal sealed record Timing(int Rows, double SumSeconds, double SolveSeconds, double[][] Results);
}
