using GpuEstim.Estimators.Methods.Sls;

namespace GpuEstim;

/// <summary>The result of <see cref="Sls"/>.</summary>
public sealed record IndexFit : FitResult
{
    internal IndexFit()
        : base("sls") { }

    /// <summary>The regressor whose coefficient is fixed at 1; null for a general index.</summary>
    public string? Normalized { get; internal init; }

    /// <summary>
    /// The average effect of each variable on the mean outcome: a derivative, or for a variable with levels the change
    /// from its base level.
    /// </summary>
    public IReadOnlyList<Coefficient> MarginalEffects { get; internal init; } = [];

    /// <summary>The link over the central 98% of the index. Its band ignores smoothing bias and errors in θ.</summary>
    public IReadOnlyList<CurvePoint> Link { get; internal init; } = [];

    internal Predictor? Predictor { get; init; }

    /// <summary>
    /// The mean outcome for each new row, or null where a value is missing. Beyond the data the link is held flat:
    /// see <see cref="RowsOutOfRange"/>.
    /// </summary>
    /// <exception cref="InputException">A column is absent, or has a level that the fit never saw.</exception>
    public IReadOnlyList<double?> Predict(Table data)
    {
        ArgumentNullException.ThrowIfNull(data);
        return Predictor!.Means(data);
    }

    /// <summary>
    /// The new rows, counted from 0, whose index lies outside the range of the fit's data. Their predictions are not
    /// to be relied on.
    /// </summary>
    /// <exception cref="InputException">A column is absent, or has a level that the fit never saw.</exception>
    public IReadOnlyList<int> RowsOutOfRange(Table data)
    {
        ArgumentNullException.ThrowIfNull(data);
        return Predictor!.RowsOutOfRange(data);
    }

    /// <summary>The same fit, with a warning if some new rows are out of range.</summary>
    internal IndexFit WarningOf(Table data) =>
        Predictor!.RangeWarning(data) is { } warning
            ? this with
            {
                WarningMessages = [.. WarningMessages, warning],
            }
            : this;
}
