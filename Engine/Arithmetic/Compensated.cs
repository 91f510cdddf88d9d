namespace GpuEstim.Engine.Arithmetic;

/// <summary>Kahan's summation.</summary>
internal static class Compensated
{
    /// <summary>Adds a value. <paramref name="error"/> carries what rounding has added to the total.</summary>
    [MethodImpl(Inline)]
    public static void Add<T>(ref T total, ref T error, T value)
        where T : unmanaged, ILanes<T>
    {
        T before = total;
        T corrected = value - error;
        T after = before + corrected;

        // This is zero in exact arithmetic, so it measures the rounding of the sum.
        error = after - before - corrected;
        total = after;
    }
}
