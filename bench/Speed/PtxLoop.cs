namespace GpuEstim.Bench.Speed;

/// <summary>The pair loop of a kernel's PTX, and counts of its instructions.</summary>
internal sealed class PtxLoop
{
    private static readonly string[] Arithmetic = ["add", "sub", "mul", "fma", "min", "max", "abs", "neg", "setp"];

    // Each instruction as its words: the operation, the destination, and then the operands.
    private readonly string[][] _instructions;

    private PtxLoop(string[][] instructions) => _instructions = instructions;

    public int Instructions => _instructions.Length;

    public int Divisions => _instructions.Count(words => Is(words, "div") || Is(words, "rcp"));

    public int SharedLoads => _instructions.Count(words => Is(words, "ld.shared"));

    /// <summary>Floating-point arithmetic other than division, once products are fused into sums.</summary>
    public int Operations => _instructions.Count(IsArithmetic) - _instructions.Count(Fuses);

    /// <summary>Loads, and the instructions that are neither floating point nor a move between registers.</summary>
    public int Overhead => _instructions.Count(words => Is(words, "ld") || (!IsFloating(words) && !Is(words, "mov")));

    /// <summary>The shortest span from a label to a branch back to it that reads shared memory.</summary>
    public static PtxLoop Find(string ptx)
    {
        string[][] lines = Array.FindAll(Array.ConvertAll(ptx.Split('\n'), Words), words => words.Length > 0);
        List<PtxLoop> loops = [];
        for (int end = 0; end < lines.Length; end++)
        {
            bool branches = lines[end].Any(word => word.StartsWith("bra", StringComparison.Ordinal));
            if (!branches)
                continue;

            string label = lines[end][^1] + ":";
            int start = Array.FindIndex(lines, words => words[0] == label);
            if (start < 0 || start >= end)
                continue;

            string[][] body = lines[(start + 1)..(end + 1)];
            PtxLoop loop = new(Array.FindAll(body, words => !IsLabel(words)));
            if (loop.SharedLoads > 0)
                loops.Add(loop);
        }

        return loops.MinBy(loop => loop.Instructions)!;
    }

    private static string[] Words(string line) =>
        line.Split([' ', '\t', ',', ';'], StringSplitOptions.RemoveEmptyEntries);

    private static bool Is(string[] words, string operation) =>
        words[0].StartsWith(operation, StringComparison.Ordinal);

    private static bool IsLabel(string[] words) => words[0].EndsWith(':');

    private static bool IsFloating(string[] words) =>
        words[0].EndsWith(".f64", StringComparison.Ordinal) || words[0].EndsWith(".f32", StringComparison.Ordinal);

    private static bool IsArithmetic(string[] words) =>
        IsFloating(words) && Arithmetic.Contains(words[0].Split('.')[0]);

    // ptxas fuses a product whose only use is a sum.
    private bool Fuses(string[] words)
    {
        if (words[0] is not ("mul.f64" or "mul.f32"))
            return false;

        string product = words[1];
        string[][] uses = Array.FindAll(_instructions, other => other.Skip(2).Contains(product));
        return uses.Length == 1 && (Is(uses[0], "add") || Is(uses[0], "sub"));
    }
}
