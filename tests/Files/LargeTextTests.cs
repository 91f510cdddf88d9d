using System.Globalization;
using System.Text;
using CsCheck;
using GpuEstim.Data;
using GpuEstim.Data.Text;

namespace GpuEstim.Tests.Files;

/// <summary>
/// Beyond its first megabyte, a file is cut at line feeds and read on every core. One whose lines end in a return alone
/// cannot be cut, so it gives the plain reading to compare with.
/// </summary>
public sealed class LargeTextTests
{
    private const int OpeningRows = 60;
    private const int LaterRows = 2500;

    private static readonly string Filler = new('w', 18_000);

    private static readonly string[] OddCells =
    [
        .. "|NA|.|NaN|-|-.|5.|.5|-0|-0.0|007|1.50|1e-05|12E3|+4| 3 |-99|-99.0|inf|word|true|1.2.3|1-2|--1".Split('|'),
        .. "\"7\"|\"\"|\"a\"\"b\"|9007199254740993|1700000000.123456789|0.1234567890123456789012".Split('|'),
    ];

    private static readonly string[] OddLines = ["", ";;;;", "1;2;3;4;5;;", "\"two\nlines\";1;2;3;4", "Total;1;2;3;4"];

    [Theory]
    [InlineData(1), InlineData(2), InlineData(3), InlineData(4), InlineData(5), InlineData(6), InlineData(7)]
    [InlineData(8), InlineData(9), InlineData(10), InlineData(11), InlineData(12), InlineData(13), InlineData(14)]
    public void EveryCoreGivesWhatOneReadingFromTopToBottomGives(int seed)
    {
        Random random = new(seed);
        List<string> lines = Lines(random, decimalComma: seed % 3 == 0);
        if (seed % 2 == 0)
            lines.Insert(random.Next(OpeningRows + 1, lines.Count + 1), OddLines[seed / 2 % OddLines.Length]);
        ReadOptions options = new() { Missing = seed % 4 == 1 ? ["-99", "3"] : [] };

        string plain = Described(string.Join('\r', lines), options);
        Assert.Equal(plain, Described(string.Join('\n', lines) + "\n", options));
        Assert.Equal(plain, Described(string.Join("\r\n", lines), options with { Threads = 1 }));
    }

    [Theory, InlineData("1;2", "has 2 fields"), InlineData("\"a\"b;1;2;3;4", "has a quote")]
    public void AFaultFarDownIsFoundOnItsLine(string line, string words)
    {
        List<string> lines = Lines(new Random(1), decimalComma: false);
        lines.Insert(2000, line);
        Texts.AssertRefused("malformed_file", $"Line 2001 {words}", () => Texts.Read(string.Join('\n', lines)));
    }

    [Theory, InlineData(""), InlineData("\n"), InlineData("\r\n\r\n"), InlineData("\n\n7,8\n")]
    public void CountingTheLinesOfAFileOnDiskLosesNoRow(string ending)
    {
        IEnumerable<string> rows = Enumerable.Range(1, 120_000).Select(row => $"{row},{row}.25");
        string text = "a,b\n" + string.Join('\n', rows) + ending;
        using TempFolder folder = new();

        Table onDisk = Table.Read(folder.Write("long.csv", text));

        Assert.Equal(Texts.Read(text)["b"].Values, onDisk["b"].Values);
        Assert.Equal(120_000.25, onDisk["b"].Values[119_999]);
    }

    [Fact]
    public void AShortNumberIsReadAsThePlainLoopReadsIt() =>
        Gen.Char["0123456789012345678900.-,x"]
            .Array[1, 17]
            .Sample(
                characters =>
                {
                    byte[] buffer = Encoding.ASCII.GetBytes("-1.5,23.75,9.125," + new string(characters));
                    Field field = new(17, characters.Length);
                    bool isShort = ShortNumber.TryRead(buffer, field, (byte)'.', out double value, out int decimals);
                    bool isPlain = NumberText.TryPlain(buffer.AsSpan(17), out double expected, out int markAt);
                    if (!isShort)
                    {
                        Assert.True(!isPlain || characters.Length >= 16 || characters.Contains(','));
                        return;
                    }

                    Assert.True(isPlain);
                    Assert.Equal(BitConverter.DoubleToInt64Bits(expected), BitConverter.DoubleToInt64Bits(value));
                    Assert.Equal(markAt < 0 ? 0 : characters.Length - markAt - 1, decimals);
                },
                seed: "0N0XIzNsQ0O2",
                iter: 20_000
            );

    [Fact]
    public void DigitsBeyondADoubleAreRoundedAsTheRuntimeRoundsThem()
    {
        Random random = new(1);
        for (int draw = 0; draw < 100_000; draw++)
        {
            // Every other one lies on or beside a tie between two doubles.
            ulong tie = (((ulong)random.NextInt64(1L << 52, 1L << 53) << 1) + 1) * 125 + (ulong)random.Next(3) - 1;
            ulong any = (ulong)random.NextInt64() >> random.Next(11);
            string digits = (draw % 2 == 0 ? tie : any).ToString(CultureInfo.InvariantCulture);
            string text = digits.Insert(draw % 2 == 0 ? digits.Length - 3 : random.Next(digits.Length + 1), ".");

            Assert.True(NumberText.TryPlain(Encoding.ASCII.GetBytes(text), out double value, out _));
            Assert.Equal(double.Parse(text, CultureInfo.InvariantCulture), value);
        }
    }

    // A long first cell takes the opening rows past the first buffer. Each column has odd cells of one kind.
    private static List<string> Lines(Random random, bool decimalComma)
    {
        Func<double, string>[] styles = [x => $"{x:0.######}", x => $"{x:F3}", x => $"{x:R}", x => $"{x * 50:F0}"];
        string[] oddCells = random.GetItems(OddCells, styles.Length);
        List<string> lines = ["label;a;b;c;d"];
        for (int row = 0; row < OpeningRows + LaterRows; row++)
        {
            StringBuilder line = new(row < OpeningRows ? Filler : "r");
            for (int k = 0; k < styles.Length; k++)
            {
                bool isOdd = row >= OpeningRows && random.Next(100) == 0;
                line.Append(';').Append(isOdd ? oddCells[k] : styles[k](20 * random.NextDouble() - 10));
            }

            lines.Add(decimalComma ? line.Replace('.', ',').ToString() : line.ToString());
        }

        return lines;
    }

    private static string Described(string text, ReadOptions options)
    {
        Table table = Texts.Read(text, options);
        StringBuilder all = new();
        all.AppendJoin(' ', Enumerable.Range(0, table.RowCount).Select(table.Origin));
        all.AppendJoin(' ', table.Warnings.Select(warning => warning.Text.InCSharp()));
        foreach (Column column in table.Columns)
        {
            all.AppendJoin(' ', column.Values.Select(BitConverter.DoubleToInt64Bits));
            all.AppendJoin(' ', column.Levels ?? []).AppendJoin(' ', column.Keys?.Labels ?? []);
            all.Append(column.NoteText()).Append(column.HasRoundedIntegers);
            all.Append(column.Fault?.Text.InCSharp()).Append(column.Unreadable?.Text.InCSharp());
        }

        return all.ToString();
    }
}
