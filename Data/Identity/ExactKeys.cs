namespace GpuEstim.Data.Identity;

/// <summary>
/// The cells of a numeric column as they were written, kept where doubles would lose them: identifiers of many digits,
/// or codes such as "1.1" and "1.10".
/// </summary>
/// <param name="Codes">For each row, a place in the other two arrays, or NaN.</param>
/// <param name="Labels">The distinct cells in order, with those of rows that were not selected.</param>
/// <param name="Numbers">The nearest double to each.</param>
internal sealed record ExactKeys(double[] Codes, string[] Labels, double[] Numbers);
