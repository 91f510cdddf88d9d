using GpuEstim.Data.Identity;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>Comparisons that doubles cannot make: of texts, of dates, and of identifiers with many digits.</summary>
internal static class Comparisons
{
    /// <summary>A number or a quoted text as it was typed; null for any other expression.</summary>
    public static string? LiteralOf(Expression expression) =>
        expression switch
        {
            TextExpression text => text.Text,
            NumberExpression number => number.Typed ?? Column.Format(number.Value),
            CallExpression { Operation: Operation.Negate, Arguments: [NumberExpression number] } =>
                $"-{LiteralOf(number)}",
            _ => null,
        };

    /// <summary>Whether the numbers of a column alone would give a wrong answer against an operand, or none.</summary>
    public static bool NeedsCells(Column column, Expression other) =>
        other is TextExpression || column.Keys is not null || column.HasRoundedIntegers;

    /// <summary>1 where a cell is one of some literals, and 0 where it is not.</summary>
    /// <param name="column">The cells.</param>
    /// <param name="literals">Numbers and texts.</param>
    /// <param name="ifMissing">The result for a missing cell.</param>
    public static double[] IsAmong(Column column, IEnumerable<Expression> literals, double ifMissing)
    {
        double[] keys = column.Identifiers();
        double[] wanted = [.. literals.Select(literal => KeyOf(column, literal))];
        Array.Sort(wanted);
        return Columns.Of(keys.Length, i =>
        {
            if (double.IsNaN(keys[i]))
                return ifMissing;
            return Array.BinarySearch(wanted, keys[i]) >= 0 ? 1 : 0;
        });
    }

    /// <summary>-1, 0 or 1 as each cell is below, at or above a literal.</summary>
    public static double[] Signs(Column column, string literal)
    {
        if (column.CompareWith(literal) is { } signs)
            return signs;
        if (column.HoldsTimes)
            throw NotADate(column, literal);
        if (column.Levels is null)
            throw NotANumber(column);
        throw new InputException(
            "invalid_data",
            $"Column '{column.Name}' holds text, which has no order. Compare it by ==, != or %in%. "
                + $"If it holds dates, every cell must be one."
        );
    }

    /// <summary>1 where two columns hold the same; null if their numbers tell that.</summary>
    public static double[]? AreEqual(Column left, Column right)
    {
        bool byNumbers = HasPlainNumbers(left) && HasPlainNumbers(right);
        bool ofOneKind = IsText(left) == IsText(right);
        if (byNumbers || !ofOneKind)
            return null;

        double[] leftKeys = left.Identifiers();
        double[] rightKeys = right.Identifiers();
        bool bothAsWritten = IsText(left) || left.Keys is not null && right.Keys is not null;
        string? Cell(Column column, double key)
        {
            if (bothAsWritten)
                return column.Label(key);
            bool isLabelled = column.LevelNumbers is not null;
            return ExactNumber.Normalize(
                isLabelled ? Column.Format(column.LevelNumbers![(int)key]) : column.Label(key)
            );
        }

        return Columns.Of(leftKeys.Length, i =>
        {
            if (double.IsNaN(leftKeys[i]) || double.IsNaN(rightKeys[i]))
                return double.NaN;
            return Cell(left, leftKeys[i]) == Cell(right, rightKeys[i]) ? 1 : 0;
        });
    }

    /// <summary>Refuses arithmetic on long identifiers where its result is to name a group.</summary>
    public static void RequireExact(Expression key, Table table)
    {
        // Which side of a bound a large number lies on is not in doubt.
        if (key is CallExpression { Operation: Operation.Less or Operation.LessOrEqual or Operation.Log })
            return;

        // Equality is checked where it is made.
        if (key is CallExpression { Operation: Operation.Equal or Operation.In })
            return;
        foreach (Expression operand in key.Operands)
        {
            Column? column = operand is NameExpression name ? table.Find(name.Name) : null;
            if (column?.Keys is { } keys && keys.Numbers.Any(IsRounded))
            {
                throw new InputException(
                    "invalid_data",
                    $"Column '{column.Name}' has more digits than arithmetic keeps, so groups computed from it "
                        + $"could merge. Use it as it stands, or put the part that you need in a column of its own."
                );
            }

            RequireExact(operand, table);
        }
    }

    /// <summary>Refuses a column of dates against such as 2020-10, which is a subtraction.</summary>
    public static void RequireQuotedDate(Column column, Expression other)
    {
        bool startsWithYear = other is SumExpression { Terms: [NumberExpression { Value: >= 1900 and <= 2100 }, ..] };
        if (startsWithYear && !other.Names().Any() && column.HoldsTimes)
        {
            throw new InputException(
                "invalid_value",
                $"Column '{column.Name}' holds dates, and is compared with a subtraction. "
                    + $"Put a date in quotes, as in \"2020-06-01\"."
            );
        }
    }

    /// <summary>Whether a column has texts and no numbers behind them.</summary>
    public static bool IsText(Column column) => column.Levels is not null && column.LevelNumbers is null;

    private static bool HasPlainNumbers(Column column) =>
        !IsText(column) && column.Keys is null && !column.HasRoundedIntegers;

    private static bool IsRounded(double number) => Math.Abs(number) >= ExactNumber.FirstInexactInteger;

    private static double KeyOf(Column column, Expression literal)
    {
        string typed = LiteralOf(literal)!;

        // A number means the number behind a value label, even if another label reads the same.
        if (literal is not TextExpression && column.LevelNumbers is { } numbers)
            return Array.IndexOf(numbers, double.Parse(typed, System.Globalization.CultureInfo.InvariantCulture));
        if (column.FindKey(typed) is { } key)
            return key;

        if (column.HoldsTimes)
            throw NotADate(column, typed);
        if (column.Levels is null)
            throw NotANumber(column);
        throw new InputException(
            "invalid_value",
            $"Column '{column.Name}' never holds \"{Spelling.Shorten(typed)}\". "
                + $"{Spelling.Suggest(typed, column.SourceLevels ?? column.Levels)}"
        );
    }

    private static InputException NotADate(Column column, string literal) =>
        new(
            "invalid_value",
            $"Column '{column.Name}' holds dates, and '{Spelling.Shorten(literal)}' is not one. "
                + $"Write it in quotes and year first, as in \"2020-06-01\"."
        );

    private static InputException NotANumber(Column column) =>
        new("invalid_value", $"Column '{column.Name}' holds numbers, so compare it with a number, without quotes.");
}
