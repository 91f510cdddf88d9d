namespace GpuEstim.Data;

/// <summary>The largest inputs accepted. docs/files.md lists them for users.</summary>
internal static class Limits
{
    public const int Columns = 100_000;
    public const int LineBytes = 16 << 20;
    public const int Rows = 50_000_000;
    public const int FactorLevels = 500;
    public const int ExpressionDepth = 100;
    public const int ExpressionLength = 20_000;
    public const int Parameters = 500;
    public const int Moments = 8;
    public const int ConditioningVariables = 512;

    public static void CheckRows(long rows)
    {
        if (rows > Rows)
        {
            throw new InputException(
                "limit_exceeded",
                $"The data have more than {Rows:N0} rows, the limit. Take a sample of them."
            );
        }
    }

    public static void CheckColumns(long columns)
    {
        if (columns > Columns)
        {
            throw new InputException(
                "limit_exceeded",
                $"The file has {columns:N0} columns, and the limit is {Columns:N0}. Export only those that you need."
            );
        }
    }
}
