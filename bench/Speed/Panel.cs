using GpuEstim.Bench.MonteCarlo;

namespace GpuEstim.Bench.Speed;

/// <summary>A file of <see cref="PanelData"/>, and its model in the words that gpuestim and fixest share.</summary>
/// <param name="File">The CSV file.</param>
/// <param name="Instruments">How many there are.</param>
/// <param name="Effects">The columns that are absorbed. The errors are clustered on the first.</param>
internal sealed record Panel(string File, int Instruments, string[] Effects)
{
    public string Formula => $"{Controls} | {string.Join(" + ", Effects)} | {FirstStage}";

    public string FormulaWithoutEffects => $"{Controls} | {FirstStage}";

    public string Cluster => Effects[0];

    private static string Controls => $"y ~ {Designs.Sum("c", PanelData.Controls)}";

    private string FirstStage => $"x ~ {Designs.Sum("z", Instruments)}";
}
