using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Tests.Engines;

/// <summary>What the tests of the engines share.</summary>
internal static class Setups
{
    /// <summary>The engine of the quick tests. The slow ones take every engine in turn.</summary>
    public const string QuickEngine = "cpu256";

    /// <summary>A smoother with the same bandwidth in every dimension.</summary>
    public static Smoother Smoother(
        this IEngine engine,
        double[][] x,
        double bandwidth,
        Kernel kernel,
        bool dense = false,
        double[]? groups = null
    )
    {
        double[] bandwidths = Column(x.Length, _ => bandwidth);
        return new(engine, new Geometry(x, bandwidths, groups, kernel, dense));
    }

    public static double[] Column(int rows, Func<int, double> value) => [.. Enumerable.Range(0, rows).Select(value)];

    public static double[][] Columns(int count, Func<double[]> column) =>
        [.. Enumerable.Range(0, count).Select(_ => column())];
}
