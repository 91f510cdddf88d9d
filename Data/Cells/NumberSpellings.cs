using System.Runtime.CompilerServices;
using GpuEstim.Data.Identity;

namespace GpuEstim.Data.Cells;

/// <summary>
/// Remembers what a double forgets of how a column's numbers were written: padding with zeros, and digits beyond its
/// precision. Nothing is stored until a number has either.
/// </summary>
internal sealed class NumberSpellings
{
    // A row's padding is one byte: its leading zeros times this, plus its trailing zeros.
    private const int PaddingBase = 16;

    private byte[] _padding = [];

    // For rows whose text is kept in full, its place in the pool plus one.
    private int[] _fullTexts = [];
    private TextPool? _pool;

    private int _fewestDecimals = int.MaxValue;
    private int _mostPaddedDecimals;
    private int _shortestWholePart = int.MaxValue;
    private int _longestPaddedWholePart;

    /// <summary>Whether the source marks some of these numbers as text, by quotes or by a cell's type.</summary>
    public bool AreCodes { get; set; }

    /// <summary>About how many rows will come, if that is known. It spares the arrays their growing.</summary>
    public int ExpectedRows { get; set; }

    /// <summary>False where each double is sure to have one short spelling, as when all are padded alike.</summary>
    public bool MayDiffer =>
        _pool is not null || _mostPaddedDecimals > _fewestDecimals || _longestPaddedWholePart > _shortestWholePart;

    /// <summary>Whether a double may lose digits that tell one identifier or time stamp from the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsTooLong(double value, int characters)
    {
        // Seconds since 1970 with nanoseconds are the smallest such numbers. A printed double is shorter than these.
        const double SmallestTimeStamp = 1e9;
        const int TimeStampCharacters = 19;
        double size = Math.Abs(value);
        return size >= SmallestTimeStamp
            && (characters >= TimeStampCharacters || size >= ExactNumber.FirstInexactInteger);
    }

    /// <summary>Takes note of a number that the source holds in binary.</summary>
    public void AddUnspelled()
    {
        _fewestDecimals = 0;
        _shortestWholePart = 0;
    }

    /// <summary>Takes note of a number written as digits, perhaps with a minus and a decimal mark.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddPlain(int row, ReadOnlySpan<byte> text, int decimals)
    {
        if (decimals < _fewestDecimals)
            _fewestDecimals = decimals;
        if (WholePart(text, decimals) < _shortestWholePart)
            _shortestWholePart = WholePart(text, decimals);
        if (IsPadded(text, decimals))
            AddPadding(row, text, decimals);
    }

    /// <summary>Whether <see cref="AddPlain"/> would change nothing, now or after any later number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsNothingNew(ReadOnlySpan<byte> text, int decimals) =>
        decimals >= _fewestDecimals && WholePart(text, decimals) >= _shortestWholePart && !IsPadded(text, decimals);

    public void AddInFull(int row, ReadOnlySpan<char> text)
    {
        _pool ??= new();
        if (row >= _fullTexts.Length)
            Array.Resize(ref _fullTexts, RoomFor(row));
        _fullTexts[row] = _pool.PlaceOf(text) + 1;
    }

    /// <summary>For a row whose zeros turned out to be thousands.</summary>
    public void ForgetPadding(int row)
    {
        if (row < _padding.Length)
            _padding[row] = 0;
    }

    /// <summary>A number that is the same for two rows of equal value just where they are spelled alike.</summary>
    public int FormOf(int row)
    {
        if (IsKeptInFull(row))
            return -_fullTexts[row];
        return row < _padding.Length ? _padding[row] : 0;
    }

    public bool IsKeptInFull(int row) => row < _fullTexts.Length && _fullTexts[row] > 0;

    /// <summary>The cell as it was written, but with a point for its decimal mark.</summary>
    public string TextOf(int row, double value)
    {
        int form = FormOf(row);
        if (form < 0)
            return _pool!.Texts[-form - 1];
        if (form == 0)
            return Column.Format(value);

        string number = ExactNumber.Of(value);
        string leadingZeros = new('0', form / PaddingBase);
        string trailingZeros = new('0', form % PaddingBase);
        string point = trailingZeros.Length > 0 && !number.Contains('.') ? "." : "";
        return leadingZeros + number + point + trailingZeros;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int WholePart(ReadOnlySpan<byte> text, int decimals) =>
        decimals == 0 ? text.Length : text.Length - decimals - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsPadded(ReadOnlySpan<byte> text, int decimals)
    {
        bool endsInZero = decimals > 0 && text[^1] == '0';

        // Either half of this is true at random, so a branch between them would be slow.
        bool startsWithZero = text.Length > 1 && text[0] == '0' & text[1] >= '0';
        return endsInZero || startsWithZero;
    }

    private int RoomFor(int row) => row < ExpectedRows ? ExpectedRows : 2 * row + 1;

    private void AddPadding(int row, ReadOnlySpan<byte> text, int decimals)
    {
        const int MostZeros = PaddingBase - 1;
        int leading = 0;
        while (leading + 1 < text.Length && text[leading] == '0' && text[leading + 1] >= '0')
            leading++;
        int trailing = 0;
        while (trailing < decimals && text[text.Length - 1 - trailing] == '0')
            trailing++;

        if (leading > 0)
            _longestPaddedWholePart = Math.Max(_longestPaddedWholePart, WholePart(text, decimals));
        if (trailing > 0 && decimals > _mostPaddedDecimals)
            _mostPaddedDecimals = decimals;
        if (row >= _padding.Length)
            Array.Resize(ref _padding, RoomFor(row));
        _padding[row] = (byte)(PaddingBase * Math.Min(leading, MostZeros) + Math.Min(trailing, MostZeros));
    }
}
