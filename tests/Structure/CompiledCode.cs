using System.Reflection;
using System.Reflection.Emit;

namespace GpuEstim.Tests.Structure;

/// <summary>An instruction that loads a string literal or calls a method.</summary>
/// <param name="Place">The type and the method that hold it.</param>
/// <param name="Literal">The string, if it loads one.</param>
/// <param name="Callee">The method, if it calls one.</param>
internal sealed record Instruction(string Place, string? Literal, MethodBase? Callee);

/// <summary>Reads the product's compiled methods, where it is plain what type each string has become.</summary>
internal static class CompiledCode
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly
        | BindingFlags.Public
        | BindingFlags.NonPublic
        | BindingFlags.Instance
        | BindingFlags.Static;

    private const byte TwoBytePrefix = 0xFE;

    private static readonly Dictionary<short, OpCode> Codes = typeof(OpCodes)
        .GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(code => code.Value);

    /// <summary>The literals and calls of every method, in order.</summary>
    public static List<Instruction> Of(IEnumerable<Type> types)
    {
        List<Instruction> instructions = [];
        foreach (Type type in types)
        {
            MethodBase[] methods = [.. type.GetMethods(Declared), .. type.GetConstructors(Declared)];
            foreach (MethodBase method in methods)
                instructions.AddRange(Of(method));
        }

        return instructions;
    }

    private static IEnumerable<Instruction> Of(MethodBase method)
    {
        Type type = method.DeclaringType!;
        string place = $"{type.FullName}.{method.Name}";
        Type[] methodArguments = method.IsGenericMethod ? method.GetGenericArguments() : [];
        byte[] body = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        int at = 0;
        while (at < body.Length)
        {
            short value = body[at] == TwoBytePrefix ? (short)(TwoBytePrefix << 8 | body[at + 1]) : body[at];
            OpCode code = Codes[value];
            at += code.Size;
            if (code.OperandType == OperandType.InlineString)
            {
                yield return new(place, method.Module.ResolveString(BitConverter.ToInt32(body, at)), null);
            }
            else if (code.OperandType == OperandType.InlineMethod)
            {
                int token = BitConverter.ToInt32(body, at);
                MethodBase? callee = method.Module.ResolveMethod(token, type.GetGenericArguments(), methodArguments);
                yield return new(place, null, callee);
            }

            at += OperandSize(code, body, at);
        }
    }

    private static int OperandSize(OpCode code, byte[] body, int at) =>
        code.OperandType switch
        {
            OperandType.InlineNone => 0,
            OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
            OperandType.InlineVar => 2,
            OperandType.InlineI8 or OperandType.InlineR => 8,
            OperandType.InlineSwitch => sizeof(int) * (1 + BitConverter.ToInt32(body, at)),
            _ => 4,
        };
}
