using System.Runtime.InteropServices;

namespace GpuEstim.Data.Stata;

/// <summary>
/// Stata's long strings. They follow the rows, each under the variable and the row where it first stood, and a cell
/// packs those two numbers into eight bytes.
/// </summary>
internal sealed class LongTexts(StataBytes file, StataFormat format)
{
    private readonly Dictionary<(long Variable, long Row), string> _texts = [];

    /// <summary>Reads the strings that some cells refer to.</summary>
    /// <param name="columns">For each variable, the eight bytes of each cell.</param>
    /// <returns>For each variable, the text of each cell.</returns>
    public List<string[]> Read(List<List<long>> columns)
    {
        // R's haven packs format 119 as if it were 118, so that is tried if the official packing leaves a cell unmet.
        int[] packings = format.Number switch
        {
            117 => [4],
            118 => [2],
            _ => [3, 2],
        };

        HashSet<(long, long)> wanted = [];
        foreach (long cell in columns.SelectMany(cells => cells))
        {
            foreach (int variableBytes in packings)
                wanted.Add(Unpack(cell, variableBytes));
        }

        ReadStrings(wanted);
        foreach (int variableBytes in packings)
        {
            if (columns.TrueForAll(cells => cells.TrueForAll(cell => _texts.ContainsKey(Unpack(cell, variableBytes)))))
                return columns.ConvertAll(cells => LookUp(cells, variableBytes));
        }

        throw new InvalidDataException();
    }

    private void ReadStrings(HashSet<(long, long)> wanted)
    {
        // The empty string is never stored.
        _texts[(0, 0)] = "";
        file.Expect("</data><strls>");
        while (file.HasItem("GSO", "</strls>"))
        {
            long variable = file.Unsigned(sizeof(int));
            long row = file.Unsigned(format.RowCountBytes);

            // This byte tells text from binary content.
            file.Skip(1);
            byte[] content = file.Take(file.Unsigned(sizeof(int)));
            if (wanted.Contains((variable, row)))
                _texts[(variable, row)] = StataBytes.Text(content).Trim();
        }
    }

    private string[] LookUp(List<long> cells, int variableBytes) =>
        [.. cells.Select(cell => _texts[Unpack(cell, variableBytes)])];

    private (long Variable, long Row) Unpack(long cell, int variableBytes)
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(new ReadOnlySpan<long>(in cell));
        return (file.Unsigned(bytes[..variableBytes]), file.Unsigned(bytes[variableBytes..]));
    }
}
