using System.Reflection;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Bench.Speed;

/// <summary>Counts the PTX instructions of each pair loop, and projects from them. No figure here was measured on a GPU.</summary>
internal static class PtxReport
{
    // Fused multiply-adds per second at the makers' boost clocks: half their quoted flops.
    private static readonly (string Card, double Double, double Single)[] Cards =
    [
        ("A100", 4.85e12, 9.75e12),
        ("RTX 4090", 0.645e12, 41.3e12),
    ];
    private static readonly string[] Arithmetic = ["add", "sub", "mul", "fma", "min", "max", "abs", "neg", "setp"];

    // A correctly rounded division is a short routine; and real kernels reach about half of a card's peak.
    private const double DivisionCost = 10,
        ShareOfPeak = 0.5;

    public static void Run()
    {
        Console.WriteLine(
            $"| pair loop, d = 4, Gaussian | precision | instructions | floating point, after fusing | divisions | shared loads | {string.Join(" | ", Cards.Select(card => $"{card.Card}, pairs/s (projected)"))} |"
        );
        Console.WriteLine("| --- | --- | --- | --- | --- | --- | --- | --- |");
        using ILGPU.Context context = GpuDevices.CreateContext(withDevices: false);
        Divergence likelihood = new(-1, 1000);
        foreach (Precision precision in Enum.GetValues<Precision>())
        {
            KernelCatalog catalog = new(precision == Precision.Single ? typeof(SingleLane) : typeof(DoubleLane), 4);
            foreach (
                (string name, MethodInfo kernel) in new[]
                {
                    ("kernel sum", catalog.Sums(Kernel.Gaussian, PairWeight.Kernel, 1)),
                    ("kernel sum, 8 columns", catalog.Sums(Kernel.Gaussian, PairWeight.Kernel, 8)),
                    ("SEL opening pass", catalog.Moments(Kernel.Gaussian, 1)),
                    ("SEL Newton pass", catalog.Trial(Kernel.Gaussian, likelihood, 1)),
                    ("SEL Newton pass, q = 2", catalog.Trial(Kernel.Gaussian, likelihood, 2)),
                    ("SEL gradient", catalog.TiltedSums(Kernel.Gaussian, likelihood, 1, 1)),
                }
            )
            {
                string[][] loop = PairLoop(GpuDevices.CompileToPtx(context, kernel));
                double PerPair(Func<string[], bool> counts) =>
                    loop.Count(counts) / (kernel.Name == nameof(PairKernel.ReduceInTwos) ? 2.0 : 1);
                double divisions = PerPair(words =>
                    words[0].StartsWith("div", StringComparison.Ordinal)
                    || words[0].StartsWith("rcp", StringComparison.Ordinal)
                );
                double operations =
                    PerPair(words => IsFloating(words[0]) && Arithmetic.Contains(words[0].Split('.')[0]))
                    - PerPair(words => Fuses(words, loop));
                double cost = operations + DivisionCost * divisions;

                // In single precision every instruction competes for the same issue slots.
                double slots =
                    cost
                    + PerPair(words =>
                        !IsFloating(words[0]) && !words[0].StartsWith("mov", StringComparison.Ordinal)
                        || words[0].StartsWith("ld", StringComparison.Ordinal)
                    );
                Console.WriteLine(
                    $"| {name} | {Wording.Name(precision)} | {PerPair(_ => true)} | {operations} | {divisions} | {PerPair(words => words[0].StartsWith("ld.shared", StringComparison.Ordinal))} | "
                        + string.Join(
                            " | ",
                            Cards.Select(card =>
                                $"{ShareOfPeak * (precision == Precision.Single ? card.Single / slots : card.Double / cost):0.0e0}"
                            )
                        )
                        + " |"
                );
            }
        }
    }

    private static bool IsFloating(string instruction) =>
        instruction.EndsWith(".f64", StringComparison.Ordinal)
        || instruction.EndsWith(".f32", StringComparison.Ordinal);

    // ptxas fuses a product whose only use is a sum.
    private static bool Fuses(string[] words, string[][] loop) =>
        words[0] is "mul.f64" or "mul.f32"
        && loop.Where(other => other.Skip(2).Contains(words[1])).ToArray()
            is [[['a', 'd', 'd', ..] or ['s', 'u', 'b', ..], ..]];

    // The shortest span from a label back to a branch to it that reads shared memory.
    private static string[][] PairLoop(string ptx)
    {
        string[][] lines =
        [
            .. ptx.Split('\n')
                .Select(line => line.Split([' ', '\t', ',', ';'], StringSplitOptions.RemoveEmptyEntries))
                .Where(words => words.Length > 0),
        ];
        return lines
            .Index()
            .Where(line => line.Item.Any(word => word.StartsWith("bra", StringComparison.Ordinal)))
            .Select(branch =>
                (Start: Array.FindIndex(lines, words => words[0] == branch.Item[^1] + ":"), End: branch.Index)
            )
            .Where(span => span.Start >= 0 && span.Start < span.End)
            .Select(span => lines[(span.Start + 1)..(span.End + 1)].Where(words => !words[0].EndsWith(':')).ToArray())
            .Where(loop => loop.Any(words => words[0].StartsWith("ld.shared", StringComparison.Ordinal)))
            .MinBy(loop => loop.Length)!;
    }
}
