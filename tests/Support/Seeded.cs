using CsCheck;

namespace GpuEstim.Tests.Support;

internal static class Seeded
{
    /// <summary>Checks a property on the same cases in every run. CsCheck's own seed fixes only the first.</summary>
    public static void Check<T>(Gen<T> cases, int count, Action<T> property)
    {
        PCG random = new(1, 2026);
        for (int k = 0; k < count; k++)
        {
            T value = cases.Generate(random, null, out _);
            if (Record.Exception(() => property(value)) is { } failure)
                Assert.Fail($"Case {k}, {CsCheck.Check.Print(value)}: {failure}");
        }
    }
}
