using GpuEstim.Data.Identity;
using GpuEstim.Data.Text;

namespace GpuEstim.Data.Cells;

/// <summary>Reads a column whose type is text, but whose cells are all numbers.</summary>
internal static class TextualNumbers
{
    /// <summary>The column as numbers that keep their texts as keys, or null if it is real text.</summary>
    public static Column? Read(Column texts, char decimalMark)
    {
        string[] levels = texts.Levels!;
        List<string> labels = [];
        List<double> numbers = [];
        double[] codeOfLevel = new double[levels.Length];
        for (int level = 0; level < levels.Length; level++)
        {
            string text = levels[level].Trim();
            codeOfLevel[level] = double.NaN;
            if (NumberText.IsMissing(text))
                continue;

            double number = NumberText.Parse(text, decimalMark);
            if (double.IsNaN(number) || IsOpen(text, decimalMark) || IsPaddedCode(text))
                return null;
            codeOfLevel[level] = labels.Count;
            labels.Add(levels[level]);
            numbers.Add(number);
        }

        if (labels.Count == 0)
            return null;
        ExactKeys keys = new(Column.LookUp(texts.Values, codeOfLevel), labels.ToArray(), numbers.ToArray());
        Column column = new(texts.Name, Column.LookUp(keys.Codes, keys.Numbers)) { Keys = keys };
        return column.WithNote(
            $"Column '{texts.Name}' holds numbers stored as text. As a regressor it is a number, "
                + $"and factor({texts.Name}) gives its categories."
        );
    }

    // Such as 1,234, where nobody said that the point is the decimal mark.
    private static bool IsOpen(string text, char decimalMark) =>
        decimalMark == '.' && text.Contains(',') && NumberText.Evidence(text) == NumberText.NoMark;

    // Such as a postal code.
    private static bool IsPaddedCode(string text) => text is ['0', >= '0' and <= '9', ..];
}
