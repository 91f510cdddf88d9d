using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using GpuEstim.Engine.Gpu;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Gpu.Projection;

namespace GpuEstim.Bench.Speed;

/// <summary>The counts of a pair kernel's two loops, from its machine instructions.</summary>
/// <param name="Usual">The loop that takes several sources a turn.</param>
/// <param name="Careful">The loop for a target's own batch, for the continuation of ρ, and for odd sources.</param>
internal sealed partial record PtxLoops(LoopCount Usual, LoopCount Careful)
{
    private const int Architecture = 80;

    private static readonly string[] Floating = ["DADD", "DMUL", "DFMA", "DSETP", "FADD", "FMUL", "FFMA"];

    public static PtxLoops Of(MethodInfo kernel)
    {
        string ptx = PtxCache.Get(kernel).PTXAssembly;
        int sharedBytes = int.Parse(SharedArray().Match(ptx).Groups[1].Value, CultureInfo.InvariantCulture);
        List<LoopCount> loops = Count(PtxAssembler.Listing(ptx, Architecture), sharedBytes / PairKernel.BatchRows);

        // The assembler may make several versions of either. The first of all is the body of the usual loop.
        return new(loops[0], loops[^1]);
    }

    /// <summary>Each innermost loop that reads shared memory, in order, less any slow path of a division.</summary>
    /// <param name="listing">From cuobjdump.</param>
    /// <param name="sourceBytes">What a source takes in shared memory, which tells the pairs in a turn.</param>
    public static List<LoopCount> Count(string listing, int sourceBytes)
    {
        Instruction[] code = [.. Line().Matches(listing).Select(Instruction.Of)];
        List<LoopCount> loops = [];
        foreach (Instruction last in code.Where(instruction => instruction.JumpsBack))
        {
            Instruction[] body = Between(code, last.Target, last.Address);
            bool isInnermost = body.Count(instruction => instruction.JumpsBack) == 1;
            double pairs = (double)body.Sum(instruction => instruction.SharedBytes) / sourceBytes;
            if (!isInnermost || pairs == 0)
                continue;

            Instruction[] taken = WithoutSlowPaths(body);
            int floating = taken.Count(instruction => Floating.Contains(instruction.Operation));
            int special = taken.Count(instruction => instruction.Operation == "MUFU");
            loops.Add(new(taken.Length / pairs, floating / pairs, special / pairs));
        }

        return loops;
    }

    // A slow path is what the last branch before a call jumps over.
    private static Instruction[] WithoutSlowPaths(Instruction[] body)
    {
        HashSet<Instruction> skipped = [];
        foreach (Instruction call in body.Where(instruction => instruction.Operation == "CALL"))
        {
            Instruction? guard = body.LastOrDefault(other => other.Operation == "BRA" && other.Address < call.Address);
            if (guard is not null && guard.Target > call.Address)
                skipped.UnionWith(Between(body, guard.Address + 1, guard.Target - 1));
        }

        return [.. body.Except(skipped)];
    }

    private static Instruction[] Between(Instruction[] code, int first, int last) =>
        Array.FindAll(code, instruction => first <= instruction.Address && instruction.Address <= last);

    [GeneratedRegex(@"\.shared .*\[(\d+)\];")]
    private static partial Regex SharedArray();

    // An address, perhaps a predicate, an operation and its modifiers, and operands that may end in an address.
    [GeneratedRegex(@"/\*([0-9a-f]{4,})\*/\s+(?:@\S+ )?(\w+)([.\w]*).*?(?: 0x([0-9a-f]+))? ?;")]
    private static partial Regex Line();

    private sealed record Instruction(int Address, string Operation, string Modifiers, int Target)
    {
        public bool JumpsBack => Operation == "BRA" && Target < Address;

        public int SharedBytes =>
            (Operation, Modifiers) switch
            {
                ("LDS", ".128") => 16,
                ("LDS", ".64") => 8,
                ("LDS", _) => 4,
                _ => 0,
            };

        public static Instruction Of(Match line)
        {
            string operation = line.Groups[2].Value;
            int address = Convert.ToInt32(line.Groups[1].Value, 16);
            int target = operation == "BRA" ? Convert.ToInt32(line.Groups[4].Value, 16) : 0;
            return new(address, operation, line.Groups[3].Value, target);
        }
    }
}
