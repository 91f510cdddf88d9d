namespace GpuEstim.Bench.Speed;

/// <summary>Fits of models with controls, each a whole process from a CSV file, on two threads.</summary>
internal sealed class PanelJobs
{
    /// <summary>bench/peers/fixest.R uses as many.</summary>
    public const int Threads = 2;

    private readonly Stand _stand;
    private readonly string _executable;
    private readonly string _rscript;

    public PanelJobs(Stand stand, string executable, string? rscript)
    {
        _stand = stand;
        _executable = Path.GetFullPath(executable);
        _rscript = rscript ?? "Rscript";

        // The processes inherit this. Unlike --threads, it also holds the reader and the collector to that many.
        Environment.SetEnvironmentVariable("DOTNET_PROCESSOR_COUNT", $"{Threads}");
    }

    public Panel Firms(int rows, int instruments)
    {
        string file = _stand.Save($"firms{rows}x{instruments}", () => PanelData.Firms(rows, instruments));
        return new Panel(file, instruments, ["firm", "year"]);
    }

    public Panel Workers(int rows)
    {
        string file = _stand.Save($"workers{rows}", () => PanelData.Workers(rows));
        return new Panel(file, Instruments: 1, ["worker", "firm", "year"]);
    }

    public Timed Iv(Panel panel) => Clustered("iv", panel);

    public Timed EfficientSmd(Panel panel) => Clustered("smd", panel, "--efficient");

    public Timed Sel(Panel panel) => Clustered("sel", panel);

    /// <summary>With its confidence sets, and with neither effects nor clusters.</summary>
    public Timed WeakIv(Panel panel) => Fit("weakiv", panel.File, panel.FormulaWithoutEffects);

    /// <summary>The seconds are those that R measured, so they leave out its start-up.</summary>
    /// <exception cref="NotSupportedException">R, fixest or data.table is not installed.</exception>
    public Timed Fixest(Panel panel)
    {
        Timed run = _stand.Time(_rscript, Stand.Peer("fixest.R"), panel.File, panel.Formula, panel.Cluster);
        return run with { Seconds = run.After("seconds") };
    }

    /// <summary>Why fixest cannot be run, or null if it can.</summary>
    public string? WhyNoFixest()
    {
        try
        {
            _stand.Time(_rscript, "-e", "library(fixest); library(data.table)");
            return null;
        }
        catch (NotSupportedException)
        {
            return $"{_rscript} with fixest and data.table was not found";
        }
    }

    public Timed Fit(params string[] arguments) => _stand.Fit(_executable, [.. arguments, "--device", "cpu"]);

    private Timed Clustered(string method, Panel panel, params string[] more) =>
        Fit([method, panel.File, panel.Formula, "--cluster", panel.Cluster, .. more]);
}
