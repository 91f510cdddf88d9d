using System.Reflection;

namespace GpuEstim.Engine.Gpu;

/// <summary>The kernels of a search in which each target alternates a pass over its pairs with a step.</summary>
/// <param name="Opening">The pass before the first step, if any.</param>
/// <param name="Pass">Every later pass.</param>
/// <param name="Step">What each target does with a pass's totals.</param>
/// <param name="Fields">How many numbers a target keeps. The result follows those that the caller gave.</param>
/// <param name="Totals">How many numbers a pass adds up.</param>
/// <param name="MostPasses">When to give up.</param>
internal sealed record Iteration(
    MethodInfo? Opening,
    MethodInfo Pass,
    MethodInfo Step,
    int Fields,
    int Totals,
    int MostPasses
);
