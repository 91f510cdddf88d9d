namespace GpuEstim.Engine.Cpu.Series;

/// <summary>The terms of a series that differ only in their power of the first axis.</summary>
/// <param name="Powers">The power of each axis that they share. That of the first is zero.</param>
/// <param name="Coefficients">For each power of the first axis, padded with zeros to whole panels.</param>
/// <param name="Lower">For each axis, the family with one power less of it, or −1.</param>
internal sealed record TermFamily(int[] Powers, double[] Coefficients, int[] Lower)
{
    /// <summary>So many terms fill the widest vector.</summary>
    public const int Panel = 8;

    public int Width => Coefficients.Length;
}
