namespace GpuEstim.Cli.Output;

/// <summary>Names a fit's standard errors as a paper would. "Robust" is kept for independent rows.</summary>
internal static class VarianceWording
{
    /// <param name="kind">As --se has it; null for a result with no standard errors.</param>
    /// <param name="clusters">Their number, if rows are clustered.</param>
    /// <param name="lags">Those of a time-series variance.</param>
    /// <param name="rowsSharePeriods">As they do in a panel.</param>
    public static string? Of(string? kind, int? clusters, int? lags, bool rowsSharePeriods)
    {
        string? dependence = null;
        if (clusters is not null)
            dependence = "clustered";
        if (lags is { } count)
        {
            string authors = rowsSharePeriods ? "Driscoll-Kraay" : "Newey-West";
            dependence = $"{authors}, {Wording.Count(count, "lag")}";
        }

        if (dependence is null)
            return kind;
        return kind is null or "robust" ? dependence : $"{kind}, {dependence}";
    }
}
