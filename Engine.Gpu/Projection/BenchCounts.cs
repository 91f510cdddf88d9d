namespace GpuEstim.Engine.Gpu.Projection;

/// <summary>
/// The counts on sm_80 of the loops that <c>gpuestim bench</c> times: Gaussian weights in four dimensions, one moment.
/// A user has no assembler, so they are written down here, and a test compares them with the assembler's.
/// </summary>
internal sealed record BenchCounts(LoopCount Sum, LoopCount Opening, LoopCount Newton)
{
    public static BenchCounts Of(Precision precision)
    {
        if (precision == Precision.Single)
            return new(Sum: new(12.75, 10, 1), Opening: new(19.75, 17, 1), Newton: new(29.875, 24, 3));
        return new(Sum: new(32.5, 25, 0), Opening: new(40, 32, 0), Newton: new(77.5, 55, 2));
    }
}
