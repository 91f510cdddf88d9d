namespace GpuEstim.Engine.Arithmetic;

internal static class Compensated
{
    /// <summary>Kahan's summation: <paramref name="error"/> carries what rounding dropped from <paramref name="total"/>.</summary>
    [MethodImpl(Inline)]
    public static void Add<T>(ref T total, ref T error, T value)
        where T : unmanaged, ILanes<T>
    {
        T before = total,
            corrected = value - error,
            after = before + corrected;
        error = after - before - corrected;
        total = after;
    }
}
