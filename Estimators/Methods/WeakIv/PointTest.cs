namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>What a test says of one value. Both are NaN where the statistic's variance is not positive.</summary>
internal sealed record Verdict(double Statistic, double PValue)
{
    public static Verdict Undefined { get; } = new(double.NaN, double.NaN);

    public bool IsDefined => !double.IsNaN(Statistic);
}

/// <summary>Where the search for a confidence set looks.</summary>
/// <param name="Centre">A value at which the model fits well.</param>
/// <param name="Scale">A distance from it at which the model fits quite differently.</param>
/// <param name="Points">The values to try first.</param>
/// <param name="Tolerance">For the ends of the set, relative to the spacing of the points.</param>
internal sealed record Scan(double Centre, double Scale, Func<double[]> Points, double Tolerance);

/// <summary>A test of θ = value, for any value.</summary>
/// <param name="Name">As the result names it.</param>
/// <param name="At">The test of one value.</param>
/// <param name="Scan">How to find the values that it does not reject.</param>
internal sealed record PointTest(string Name, Func<double, Verdict> At, Scan Scan)
{
    /// <summary>The degrees of freedom, if the statistic is χ² in large samples.</summary>
    public int? Degrees { get; init; }

    public Alternative Alternative { get; init; }

    /// <summary>The instrument that the test built for each row, if it is the same at every value.</summary>
    public double[]? Instrument { get; init; }

    /// <summary>Is shown the set once it is found, to warn of what the search met.</summary>
    public Action<Interval[]>? Review { get; init; }
}
