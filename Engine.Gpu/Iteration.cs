using System.Reflection;

namespace GpuEstim.Engine.Gpu;

/// <summary>The kernels of a search in which each target alternates a pass over its pairs with a step.</summary>
/// <param name="Opening">The pass before the first step, if any.</param>
/// <param name="Pass">Every later pass.</param>
/// <param name="AddParts">Turns a pass's parts into totals, unless the step reads the parts itself.</param>
/// <param name="Step">What each target does with a pass's sums.</param>
/// <param name="Fields">How many numbers a target keeps. The result is the first of them.</param>
/// <param name="Sums">How many numbers a pass adds up.</param>
/// <param name="MostPasses">When to give up.</param>
internal sealed record Iteration(
    MethodInfo? Opening,
    MethodInfo Pass,
    MethodInfo? AddParts,
    MethodInfo Step,
    int Fields,
    int Sums,
    int MostPasses
);
