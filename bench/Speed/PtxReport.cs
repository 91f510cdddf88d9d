using System.ComponentModel;
using System.Reflection;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Gpu.Projection;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Bench.Speed;

/// <summary>
/// Counts the machine instructions of each pair loop, and projects from them. No figure here was measured on a GPU.
/// </summary>
internal static class PtxReport
{
    private const int Dimensions = 4;

    public static void Run()
    {
        string[] counts = ["instructions", "floating point", "special", "careful loop"];
        IEnumerable<string> projections = Card.Known.Select(card => $"{card.Name}, pairs/s (projected)");
        Markdown.Headings([$"pair loop, d = {Dimensions}", "kernel", "precision", .. counts, .. projections]);
        try
        {
            foreach (Precision precision in Enum.GetValues<Precision>())
            {
                PrintRows(Kernel.Gaussian, precision);
                PrintRows(Kernel.Biweight, precision);
            }
        }
        catch (Win32Exception)
        {
            Console.Error.WriteLine($"Put these on the PATH: {string.Join(", ", PtxAssembler.Programs)}.");
            Environment.Exit(1);
        }
    }

    private static void PrintRows(Kernel kernel, Precision precision)
    {
        void Print(string name, MethodInfo method)
        {
            (LoopCount usual, LoopCount careful) = PtxLoops.Of(method);
            double[] counts = [usual.Instructions, usual.Floating, usual.Special, careful.Instructions];
            IEnumerable<string> cells = counts.Select(count => $"{count:0.#}");
            IEnumerable<string> rates = Card.Known.Select(card => $"{card.PairsPerSecond(precision, usual):0.0e0}");
            Markdown.Row([name, Wording.Name(kernel), Wording.Name(precision), .. cells, .. rates]);
        }

        KernelCatalog catalog = new(KernelCatalog.LanesOf(precision), Dimensions);
        Divergence likelihood = new(gamma: -1, rows: 1000);
        Print("kernel sum", catalog.Sums(kernel, PairWeight.Kernel, columns: 1));
        Print("kernel sum, 8 columns", catalog.Sums(kernel, PairWeight.Kernel, columns: 8));
        Print("opening pass", catalog.Moments(kernel, moments: 1));
        Print("multipliers", catalog.Trial(kernel, likelihood, moments: 1));
        Print("multipliers, 2 moments", catalog.Trial(kernel, likelihood, moments: 2));
        Print("gradient", catalog.TiltedSums(kernel, likelihood, moments: 1, columns: 1));
    }
}
