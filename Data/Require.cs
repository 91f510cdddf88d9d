using System.Diagnostics.CodeAnalysis;

namespace GpuEstim.Data;

/// <summary>Checks on what the user gave.</summary>
internal static class Require
{
    /// <summary>Throws an <see cref="InputException"/> unless a condition holds.</summary>
    public static void That([DoesNotReturnIf(false)] bool condition, string code, Phrase otherwise)
    {
        if (!condition)
            throw new InputException(code, otherwise);
    }
}
