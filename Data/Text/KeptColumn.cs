namespace GpuEstim.Data.Text;

/// <summary>A wanted column of a text file or a sheet, and its place in a row.</summary>
internal sealed record KeptColumn(int Field, TextColumn Column)
{
    /// <param name="names">The header, which may have empty cells.</param>
    /// <param name="options">Says which columns are wanted.</param>
    public static KeptColumn[] Among(string[] names, ReadOptions options)
    {
        List<KeptColumn> kept = [];
        for (int field = 0; field < names.Length; field++)
        {
            if (names[field].Length > 0 && options.Keeps(names[field]))
                kept.Add(new(field, new(names[field], options)));
        }

        return kept.ToArray();
    }

    /// <summary>Whether a kept column, or any cell of the first rows, can only be read with a decimal mark.</summary>
    public static bool Prove(char mark, KeptColumn[] kept, List<SampleRow> opening) =>
        Array.Exists(kept, column => column.Column.Evidence == mark)
        || opening.Exists(row => Array.Exists(row.Cells, cell => NumberText.Evidence(cell) == mark));
}
