using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Unicode;
using Apache.Arrow;
using Apache.Arrow.Arrays;
using Apache.Arrow.Types;
using GpuEstim.Data.Cells;
using GpuEstim.Data.Identity;

namespace GpuEstim.Data.Formats.Columnar;

/// <summary>Turns Arrow's arrays into cells. Parquet files arrive as such arrays too.</summary>
internal static class ArrowCells
{
    private const int LongestQuickText = 256;

    public static void Append(IArrowArray array, TypedColumn column)
    {
        if (TryAppendWhole(array, column.Cells))
            return;

        if (AdderOf(array, column) is not { } add)
        {
            column.RefuseType(array.Data.DataType is NestedType ? "lists or records" : array.Data.DataType.Name);
            return;
        }

        for (int row = 0; row < array.Length; row++)
            add(row);
    }

    // The commonest arrays, without a call for each cell.
    private static bool TryAppendWhole(IArrowArray array, CellColumn cells)
    {
        switch (array)
        {
            case DoubleArray numbers:
                AppendDoubles(numbers, cells);
                return true;
            case Int64Array { NullCount: 0 } integers:
                foreach (long integer in integers.Values)
                    cells.AddInteger(integer);
                return true;
            case Int32Array { NullCount: 0 } integers:
                foreach (int integer in integers.Values)
                    cells.AddNumber(integer);
                return true;
            case FloatArray { NullCount: 0 } numbers:
                foreach (float number in numbers.Values)
                    cells.AddNumber(number);
                return true;
            default:
                return false;
        }
    }

    private static void AppendDoubles(DoubleArray array, CellColumn cells)
    {
        int first = cells.Numbers.Count;
        cells.AddNumbers(array.Values);
        if (array.NullCount == 0)
            return;

        for (int row = 0; row < array.Length; row++)
        {
            if (array.IsNull(row))
                cells.Numbers[first + row] = double.NaN;
        }
    }

    // An action that adds the cell at a place in the array, or null if the type makes no column.
    private static Action<int>? AdderOf(IArrowArray array, TypedColumn column)
    {
        CellColumn cells = column.Cells;
        if (array is ExtensionArray extension)
            return AdderOf(extension.Storage, column);
        if (array is NullArray)
            return _ => cells.AddMissing();
        if (array is RunEndEncodedArray runs && AdderOf(runs.Values, column) is { } addRun)
            return row => addRun(runs.FindPhysicalIndex(row));

        Action<int>? add = array is DictionaryArray coded
            ? CategoryAdder(coded, column)
            : NumberAdder(array, cells) ?? TimeAdder(array, column) ?? TextAdder(array, cells);
        if (add is null || array.NullCount == 0)
            return add;
        return row =>
        {
            if (array.IsNull(row))
                cells.AddMissing();
            else
                add(row);
        };
    }

    private static Action<int>? CategoryAdder(DictionaryArray array, TypedColumn column)
    {
        column.Cells.IsCategorical = true;
        Func<int, long> placeOf = IntegersOf(array.Indices)!;
        if (AdderOf(array.Dictionary, column) is not { } add)
            return null;
        return row => add(checked((int)placeOf(row)));
    }

    private static Func<int, long>? IntegersOf(IArrowArray array) =>
        array switch
        {
            Int8Array integers => row => integers.Values[row],
            Int16Array integers => row => integers.Values[row],
            Int32Array integers => row => integers.Values[row],
            Int64Array integers => row => integers.Values[row],
            UInt8Array integers => row => integers.Values[row],
            UInt16Array integers => row => integers.Values[row],
            UInt32Array integers => row => integers.Values[row],
            UInt64Array integers => row => checked((long)integers.Values[row]),
            _ => null,
        };

    private static Action<int>? NumberAdder(IArrowArray array, CellColumn cells) =>
        array switch
        {
            DoubleArray numbers => row => cells.AddNumber(numbers.Values[row]),
            FloatArray numbers => row => cells.AddNumber(numbers.Values[row]),
            HalfFloatArray numbers => row => cells.AddNumber((double)numbers.Values[row]),
            BooleanArray flags => row => cells.AddNumber(flags.GetValue(row) == true ? 1 : 0),
            UInt64Array integers => row => cells.AddExact(integers.Values[row].ToString(CultureInfo.InvariantCulture)),
            FixedSizeBinaryArray decimals when ScaleOf(array.Data.DataType) is { } scale => row =>
                cells.AddExact(DecimalText(decimals.GetBytes(row), scale)),
            _ when IntegersOf(array) is { } integers => row => cells.AddInteger(integers(row)),
            _ => null,
        };

    private static int? ScaleOf(IArrowType type) =>
        type switch
        {
            Decimal32Type decimals => decimals.Scale,
            Decimal64Type decimals => decimals.Scale,
            Decimal128Type decimals => decimals.Scale,
            Decimal256Type decimals => decimals.Scale,
            _ => null,
        };

    // .NET's own decimal holds only 28 digits.
    private static string DecimalText(ReadOnlySpan<byte> unscaled, int scale)
    {
        string scientific = string.Create(CultureInfo.InvariantCulture, $"{new BigInteger(unscaled)}e{-scale}");
        return ExactNumber.Normalize(scientific) ?? scientific;
    }

    private static Action<int>? TimeAdder(IArrowArray array, TypedColumn column)
    {
        const long MillisecondsPerSecond = 1000;
        CellColumn cells = column.Cells;
        long perSecond = array.Data.DataType is TimeBasedType timed ? UnitsPerSecond(timed.Unit) : 1;
        switch (array)
        {
            case Date32Array days:
                return row => cells.AddText(new Instant(days.Values[row] * Instant.SecondsPerDay, 0).ToString());
            case Date64Array dates:
                return row => cells.AddText(Instant.Of(dates.Values[row], MillisecondsPerSecond).ToString());
            case Time32Array clock:
                return row => cells.AddText(Instant.Of(clock.Values[row], perSecond).TimeOfDay());
            case Time64Array clock:
                return row => cells.AddText(Instant.Of(clock.Values[row], perSecond).TimeOfDay());
            case TimestampArray stamps:
                column.Note ??= Instant.NoteOnZone(column.Name, ((TimestampType)array.Data.DataType).Timezone);
                return row => cells.AddText(Instant.Of(stamps.Values[row], perSecond).ToString());
            case DurationArray durations:
                string unit = Wording.Name(((DurationType)array.Data.DataType).Unit);
                column.Note = $"Column '{column.Name}' holds durations, which were read as {unit}s.";
                return row => cells.AddInteger(durations.Values[row]);
            default:
                return null;
        }
    }

    private static long UnitsPerSecond(TimeUnit unit) =>
        unit switch
        {
            TimeUnit.Second => 1,
            TimeUnit.Millisecond => 1000,
            TimeUnit.Microsecond => 1_000_000,
            _ => Instant.NanosecondsPerSecond,
        };

    private static Action<int>? TextAdder(IArrowArray array, CellColumn cells)
    {
        // Bytes of a fixed length are identifiers, such as UUIDs, however they look.
        if (array is FixedSizeBinaryArray)
            cells.IsCategorical = true;
        return array switch
        {
            BinaryArray texts => row => AddBytes(texts.GetBytes(row), cells),
            LargeBinaryArray texts => row => AddBytes(texts.GetBytes(row), cells),
            BinaryViewArray texts => row => AddBytes(texts.GetBytes(row), cells),
            FixedSizeBinaryArray texts => row => AddBytes(texts.GetBytes(row), cells),
            _ => null,
        };
    }

    // Older writers do not mark their strings as text, so any bytes that are valid UTF-8 are taken as such.
    private static void AddBytes(ReadOnlySpan<byte> bytes, CellColumn cells)
    {
        if (!Utf8.IsValid(bytes))
        {
            cells.AddText("0x" + Convert.ToHexString(bytes));
            return;
        }

        Span<char> text = bytes.Length <= LongestQuickText ? stackalloc char[bytes.Length] : new char[bytes.Length];
        int length = Encoding.UTF8.GetChars(bytes, text);
        cells.AddText(text[..length]);
    }
}
