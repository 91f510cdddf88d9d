namespace GpuEstim.Tests.Support;

internal static class Close
{
    public static void Within(double expected, double actual, double tolerance, string what = "value")
    {
        double error = Math.Abs(actual - expected);
        if (!(error <= tolerance))
            Assert.Fail($"{what}: expected {expected:R}, got {actual:R}; off by {error:G3}, allowed {tolerance:G3}");
    }

    public static void Relative(double expected, double actual, double share, string what = "value") =>
        Within(expected, actual, share * Math.Abs(expected), what);

    /// <summary>Every element within <paramref name="share"/> of the largest expected one.</summary>
    public static void All(
        IReadOnlyList<double> expected,
        IReadOnlyList<double> actual,
        double share,
        string what = "element"
    )
    {
        Assert.Equal(expected.Count, actual.Count);
        double tolerance = share * expected.Max(Math.Abs);
        for (int i = 0; i < expected.Count; i++)
            Within(expected[i], actual[i], tolerance, $"{what} {i}");
    }
}
