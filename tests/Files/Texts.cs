using System.Text;
using GpuEstim.Data;

namespace GpuEstim.Tests.Files;

/// <summary>Small files that never touch the disk, and columns as the texts that a user would see.</summary>
internal static class Texts
{
    public static Table Read(string text, ReadOptions? options = null) => Read(Encoding.UTF8.GetBytes(text), options);

    public static Table Read(byte[] bytes, ReadOptions? options = null) =>
        DataFile.Read(new MemoryStream(bytes), options ?? new(), null);

    /// <summary>A column read from a CSV file, from its cells with bars between them.</summary>
    public static Column ColumnOf(string cells, ReadOptions? options = null) =>
        Read("n,x\n" + string.Concat(cells.Split('|').Select(cell => $"1,{cell}\n")), options)["x"];

    /// <summary>The label of each row's key, with bars between them. A missing cell is empty.</summary>
    public static string Labels(this Column column) =>
        string.Join('|', column.Identifiers().Select(key => double.IsNaN(key) ? "" : column.Label(key)));

    public static string NoteText(this Column column) => string.Join(' ', column.Notes.Select(note => note.InCSharp()));

    public static void AssertRefused(string code, string words, Func<object?> action)
    {
        InputException refusal = Assert.Throws<InputException>(action);
        Assert.Contains(words, refusal.Message, StringComparison.Ordinal);
        Assert.Equal(code, refusal.Code);
    }
}
