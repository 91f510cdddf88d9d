using ILGPU.Runtime.Cuda;

namespace GpuEstim.Engine.Gpu.Projection;

/// <summary>A card as its maker describes it, for projecting speeds that nobody has measured.</summary>
/// <param name="Name">Its model.</param>
/// <param name="Multiprocessors">How many it has.</param>
/// <param name="Hertz">Its boost clock.</param>
/// <param name="DoubleUnits">Double-precision results in a cycle of one multiprocessor.</param>
/// <param name="SingleUnits">And single-precision ones.</param>
internal sealed record Card(string Name, int Multiprocessors, double Hertz, int DoubleUnits, int SingleUnits)
{
    // In a cycle, a multiprocessor issues an instruction for four warps of 32 threads, and finishes 16 special ones.
    private const double IssueSlots = 128;
    private const double SpecialUnits = 16;

    // An assumption, which allows for whatever lies outside the innermost loop.
    private const double ShareOfPeak = 0.5;

    public static IReadOnlyList<Card> Known { get; } =
    [
        new("A100", Multiprocessors: 108, Hertz: 1.41e9, DoubleUnits: 32, SingleUnits: 64),
        new("H100 SXM", Multiprocessors: 132, Hertz: 1.98e9, DoubleUnits: 64, SingleUnits: 128),
        new("RTX 4090", Multiprocessors: 128, Hertz: 2.52e9, DoubleUnits: 2, SingleUnits: 128),
    ];

    /// <summary>A CUDA card as its driver describes it, or null if its architecture is not known here.</summary>
    public static Card? Of(GpuDevice device)
    {
        if (device.Hardware is not CudaDevice { Architecture: { } architecture } card)
            return null;

        Card WithUnits(int doubles, int singles) =>
            new(device.Name, card.NumMultiprocessors, Hertz: 1e6 * card.ClockRate, doubles, singles);
        return (architecture.Major, architecture.Minor) switch
        {
            (7 or 8, 0) => WithUnits(doubles: 32, singles: 64),
            (7, 5) => WithUnits(doubles: 2, singles: 64),
            (8, 6 or 9) or (12, 0) => WithUnits(doubles: 2, singles: 128),
            (9 or 10, 0) => WithUnits(doubles: 64, singles: 128),
            _ => null,
        };
    }

    /// <summary>The projected rate when each pair goes through each of the loops once.</summary>
    public double PairsPerSecond(Precision precision, params LoopCount[] loops)
    {
        double units = precision == Precision.Single ? SingleUnits : DoubleUnits;
        double cycles = 0;
        foreach (LoopCount loop in loops)
        {
            // The busiest resource sets the pace.
            double inUnits = Math.Max(loop.Floating / units, loop.Special / SpecialUnits);
            cycles += Math.Max(loop.Instructions / IssueSlots, inUnits);
        }

        return ShareOfPeak * Multiprocessors * Hertz / cycles;
    }
}
