using GpuEstim.Estimators.Models;

namespace GpuEstim.Tests.Models;

/// <summary>Small files that are easy to misread, and shorthands for what the models make of them.</summary>
internal static class Awkward
{
    public static Table Read(string name) => Table.Read(Project.Fixture(Path.Combine("awkward", name)));

    public static Sample SampleFor(this Table table, string formula, RowChoice? choice = null) =>
        Sample.Select(table, Model.Formula(formula), choice ?? new());

    public static BoundModel Bind(this Table table, string formula, RowChoice? choice = null) =>
        Model.Formula(formula).Bind(table.SampleFor(formula, choice).Table, []);

    /// <summary>The least-squares coefficient, which is where a formula starts.</summary>
    public static double Slope(this BoundModel model, string name) => model.Start[Array.IndexOf(model.Names, name)];

    public static string NoteText(this Sample sample) =>
        string.Join('\n', sample.Notes.Select(note => note.InCSharp()));

    public static void AssertRefused(Action action, string words) =>
        Assert.Contains(words, Assert.Throws<InputException>(action).Message, StringComparison.Ordinal);
}
