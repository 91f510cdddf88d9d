using System.Globalization;

namespace GpuEstim.Estimators.Models.Time;

/// <summary>Reads dates that are written year first, the only order that means the same everywhere.</summary>
internal static class Dates
{
    private static readonly string[] Formats = ["yyyy-M-d", "yyyy-M-d H:mmK", "yyyy-M-d H:mm:ss.FFFFFFFK"];

    /// <summary>Null for any other text. A time with a zone is moved to UTC.</summary>
    public static DateTime? Parse(string text)
    {
        string plain = text.Trim().Replace(" UTC", "Z", StringComparison.Ordinal).Replace('/', '-').Replace('T', ' ');
        const DateTimeStyles Styles = DateTimeStyles.AdjustToUniversal;
        bool isDate = DateTime.TryParseExact(plain, Formats, CultureInfo.InvariantCulture, Styles, out DateTime date);
        return isDate ? date : null;
    }

    /// <summary>Null unless every text is a date.</summary>
    public static DateTime[]? ParseAll(string[] texts)
    {
        DateTime[] dates = new DateTime[texts.Length];
        for (int k = 0; k < texts.Length; k++)
        {
            if (Parse(texts[k]) is not { } date)
                return null;
            dates[k] = date;
        }

        return dates;
    }
}
