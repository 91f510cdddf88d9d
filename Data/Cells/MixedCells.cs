using GpuEstim.Data.Identity;
using GpuEstim.Data.Text;

namespace GpuEstim.Data.Cells;

/// <summary>Judges whether a column with words in it holds categories, or numbers gone wrong.</summary>
/// <param name="Words">The distinct cells that are not numbers, the first one first.</param>
/// <param name="WordCells">How many cells hold them.</param>
/// <param name="Numbers">The distinct numbers among the cells.</param>
/// <param name="NumberCells">How many cells hold those.</param>
internal sealed record MixedCells(string[] Words, int WordCells, string[] Numbers, int NumberCells)
{
    // More distinct values than this are a measurement or an identifier, not a list of answers.
    private const int MostAnswers = 20;

    /// <param name="column">The cells as a text column.</param>
    /// <param name="firstWordPlace">Where a user finds the first word.</param>
    public Column Judge(Column column, string firstWordPlace)
    {
        if (AreMeantAsNumbers())
            return column with { Fault = DescribeFault(column.Name, firstWordPlace) };
        if (Numbers.Length == 0 || Words.Length > MostAnswers)
            return column;
        return column.WithNote(
            $"Column '{column.Name}' has the number {Numbers[0]} among its words, and is read as categories."
        );
    }

    private bool AreMeantAsNumbers()
    {
        if (NumberCells > WordCells || Numbers.Length > MostAnswers)
            return true;

        // However many refused to answer, the answers of the others are numbers.
        if (Words.Length <= MostAnswers && Numbers.Length >= Math.Min(2, Words.Length))
            return true;
        if (NumberCells > 0 && !Array.Exists(Words, HasLetterOrDigit))
            return true;

        int quantities = Words.Count(LooksLikeAQuantity) + Numbers.Length;
        if (Words.Length > MostAnswers && quantities > (Words.Length + Numbers.Length) / 2)
            return true;
        return Array.TrueForAll(Words, IsAmount);
    }

    private Message DescribeFault(string name, string firstWordPlace)
    {
        if (NumberCells == 0 && (Array.TrueForAll(Words, LooksLikeADate) || TimeAxis.AreTimes(Words)))
        {
            return new(
                "invalid_data",
                $"Column '{name}' holds dates, which are text here. Add a numeric column, such as the year, "
                    + $"or write factor({name})."
            );
        }

        string word = Spelling.Shorten(Words[0]);
        if (NumberCells == 0 && Array.TrueForAll(Words, text => NumberText.IsNumber(text)))
        {
            return new(
                "invalid_data",
                $"Column '{name}' holds digits stored as text, such as '{word}' on {firstWordPlace}. "
                    + $"Write factor({name}) if these are categories, or export them as numbers."
            );
        }

        string others = WordCells > 1 ? $", and {WordCells - 1} more cells are not numbers" : "";
        return new(
            "invalid_data",
            $"Column '{name}' is meant as numbers, but {firstWordPlace} has '{word}'{others}. Correct the file, "
                + $"mark that text as missing with [[Missing]], or write factor({name}) if these are categories."
        );
    }

    private static bool HasLetterOrDigit(string text) => text.Any(char.IsLetterOrDigit);

    private static bool IsAmount(string text) => NumberText.IsNumber(text.Trim('%', '$', '€', '£', '¥', ' '));

    private static bool LooksLikeADate(string text)
    {
        ReadOnlySpan<char> span = text;
        bool hasThreeParts = span.Count('-') == 2 || span.Count('/') == 2 || span.Count('.') == 2;
        return hasThreeParts && text.Length >= "1/1/20".Length && char.IsAsciiDigit(text[0]);
    }

    // Such as $12.50, 7% or a date.
    private static bool LooksLikeAQuantity(string text) =>
        text.Count(char.IsAsciiDigit) > text.Count(char.IsLetter) && !char.IsLetter(text[0]);
}
