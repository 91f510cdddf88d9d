using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Estimators.Running;

/// <summary>The size of one operation that visits pairs. Costs are in pair terms, each about a nanosecond.</summary>
/// <param name="Targets">The points that get a result.</param>
/// <param name="Range">Those of their tiles that are wanted.</param>
/// <param name="Sources">How many points are summed over.</param>
/// <param name="AllPairs">The pairs within reach of all the targets.</param>
internal sealed record Workload(Points Targets, TileRange Range, int Sources, double AllPairs)
{
    /// <summary>About how many passes a search takes, for a local multiplier or for a row's neighbours.</summary>
    public const double SearchPasses = 3;

    // What one thread spends to hand an operation to a GPU: on launches and waits, on each point, and on each number.
    private const double LaunchCost = 1e6;
    private const double PointCost = 50;
    private const double CopyCost = 10;

    // Summing so many columns costs as much as one weight.
    private const double ColumnsPerTerm = 8;

    public double Passes { get; init; } = 1;

    public int Columns { get; init; } = 1;

    public int FirstTarget => Targets.TileStarts[Range.First];

    public int EndTarget => Targets.TileStarts[Range.End];

    /// <summary>Its cost to the CPU, in pair terms.</summary>
    public double Terms => Visits * Math.Max(Columns / ColumnsPerTerm, 1);

    private double Visits => Passes * AllPairs * (EndTarget - FirstTarget) / Targets.Count;

    /// <summary>Whether these points are too few to consider a GPU.</summary>
    public static bool IsSmall(Points sites, Points rows) => (double)sites.Count * rows.Count < LaunchCost;

    /// <summary>Whether handing it to a GPU takes less time than the CPU's threads would.</summary>
    public bool SuitsGpu(int threads)
    {
        double points = EndTarget - FirstTarget + (double)Sources;
        double handingOver = LaunchCost + points * (PointCost + CopyCost * Columns);
        return handingOver <= Terms / threads;
    }
}
