using System.Reflection;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Bench.Speed;

/// <summary>
/// Counts the PTX instructions of each pair loop, and projects from them. No figure here was measured on a GPU.
/// </summary>
internal static class PtxReport
{
    private const int Dimensions = 4;

    // A correctly rounded division is a short routine.
    private const double DivisionCost = 10;

    // Real kernels reach about half of a card's peak.
    private const double ShareOfPeak = 0.5;

    private static readonly Card[] Cards = [new("A100", 4.85e12, 9.75e12), new("RTX 4090", 0.645e12, 41.3e12)];

    public static void Run()
    {
        string[] counts = ["instructions", "floating point, after fusing", "divisions", "shared loads"];
        string[] projections = Array.ConvertAll(Cards, card => $"{card.Name}, pairs/s (projected)");
        Markdown.Headings([$"pair loop, d = {Dimensions}, Gaussian", "precision", .. counts, .. projections]);

        using ILGPU.Context context = GpuDevices.CreateContext(withDevices: false);
        Divergence likelihood = new(gamma: -1, rows: 1000);
        foreach (Precision precision in Enum.GetValues<Precision>())
        {
            void Print(string name, MethodInfo kernel) => PrintRow(context, precision, name, kernel);
            Type lane = precision == Precision.Single ? typeof(SingleLane) : typeof(DoubleLane);
            KernelCatalog catalog = new(lane, Dimensions);
            Print("kernel sum", catalog.Sums(Kernel.Gaussian, PairWeight.Kernel, 1));
            Print("kernel sum, 8 columns", catalog.Sums(Kernel.Gaussian, PairWeight.Kernel, 8));
            Print("SEL opening pass", catalog.Moments(Kernel.Gaussian, 1));
            Print("SEL Newton pass", catalog.Trial(Kernel.Gaussian, likelihood, 1));
            Print("SEL Newton pass, q = 2", catalog.Trial(Kernel.Gaussian, likelihood, 2));
            Print("SEL gradient", catalog.TiltedSums(Kernel.Gaussian, likelihood, 1, 1));
        }
    }

    private static void PrintRow(ILGPU.Context context, Precision precision, string name, MethodInfo kernel)
    {
        PtxLoop loop = PtxLoop.Find(GpuDevices.CompileToPtx(context, kernel));
        double pairsPerTurn = kernel.Name == nameof(PairKernel.ReduceInTwos) ? 2 : 1;
        int[] counts = [loop.Instructions, loop.Operations, loop.Divisions, loop.SharedLoads];
        string[] perPair = Array.ConvertAll(counts, count => $"{count / pairsPerTurn}");

        // In single precision every instruction competes for the same issue slots.
        bool single = precision == Precision.Single;
        double arithmetic = loop.Operations + DivisionCost * loop.Divisions;
        double costPerPair = (single ? arithmetic + loop.Overhead : arithmetic) / pairsPerTurn;
        string[] rates = Array.ConvertAll(Cards, card =>
        {
            double peak = single ? card.SinglePeak : card.DoublePeak;
            return $"{ShareOfPeak * peak / costPerPair:0.0e0}";
        });
        Markdown.Row([name, Wording.Name(precision), .. perPair, .. rates]);
    }

    /// <summary>Peaks are fused multiply-adds per second at the maker's boost clock: half its quoted flops.</summary>
    private sealed record Card(string Name, double DoublePeak, double SinglePeak);
}
