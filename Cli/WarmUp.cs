using GpuEstim.Cli.Output;
using GpuEstim.Estimators.Methods;

namespace GpuEstim.Cli;

/// <summary>
/// A small job spends most of its time loading types and compiling. A spare core does that while the main thread
/// parses and reads.
/// </summary>
internal static class WarmUp
{
    public static void Start(string[] args)
    {
        bool hasRehearsal = args is ["sel" or "local" or "smd", ..];
        if (!hasRehearsal || Environment.ProcessorCount == 1)
            return;

        bool local = args[0] != "smd";
        OnSpareCore(() =>
        {
            Rehearsal.Run(local);
            new Grid([Numbers.To(1, 1), Numbers.PValue(0.5)]).AsText();
        });
    }

    /// <summary>Begins to compile a GPU's kernels, if the fit names one.</summary>
    public static void CompileFor(Estimator estimator, Model model)
    {
        if (DeviceRehearsal.KindOf(estimator) is { } kind)
            OnSpareCore(() => DeviceRehearsal.Run(kind, estimator, model));
    }

    private static void OnSpareCore(Action work)
    {
        Thread spare = new(() => Try(work)) { IsBackground = true };
        spare.Start();
    }

    private static void Try(Action work)
    {
        try
        {
            work();
        }
        catch (Exception)
        {
            // The real fit meets the same fault, and reports it.
        }
    }
}
