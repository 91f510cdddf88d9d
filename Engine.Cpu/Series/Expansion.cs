namespace GpuEstim.Engine.Cpu.Series;

/// <summary>
/// How a patch is summed. With λ = centre + Σ_a t_a·axis_a and z_a = axis_a'g/(1 − γ·centre'g), ρ(λ'g) is a power
/// series in t'z.
/// </summary>
/// <param name="Box">Holds the multipliers of the patch.</param>
/// <param name="Families">The terms of the series.</param>
/// <param name="Outliers">
/// In ascending order, the rows for which it converges slowly or which can leave the interval of ρ. They go by pairs.
/// </param>
internal sealed record Expansion(MultiplierBox Box, TermFamily[] Families, int[] Outliers);
