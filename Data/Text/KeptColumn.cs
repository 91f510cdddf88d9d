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
}
