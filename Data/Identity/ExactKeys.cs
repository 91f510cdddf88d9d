using System.Globalization;

namespace GpuEstim.Data.Identity;

/// <summary>
/// The cells of a numeric column as they were written, kept where doubles would lose them: identifiers of many digits,
/// or codes such as "1.1" and "1.10".
/// </summary>
/// <param name="Codes">For each row, a place in the other two arrays, or NaN.</param>
/// <param name="Labels">The distinct cells in order, with those of rows that were not selected.</param>
/// <param name="Numbers">The nearest double to each.</param>
internal sealed record ExactKeys(double[] Codes, string[] Labels, double[] Numbers)
{
    /// <summary>Orders a key against a number in the normal form of <see cref="ExactNumber"/>: -1, 0 or 1.</summary>
    public int Compare(int key, string number)
    {
        if (ExactNumber.Normalize(Labels[key].Trim()) is { } cell)
            return ExactNumber.Compare(cell, number);

        // The label has a decimal comma, or marks between its thousands.
        return Numbers[key].CompareTo(double.Parse(number, CultureInfo.InvariantCulture));
    }
}
