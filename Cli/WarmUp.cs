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
        Thread spare = new(() => Rehearse(local)) { IsBackground = true };
        spare.Start();
    }

    private static void Rehearse(bool local)
    {
        try
        {
            Rehearsal.Run(local);
            new Grid([Numbers.To(1, 1), Numbers.PValue(0.5)]).AsText();
        }
        catch (Exception)
        {
            // The real fit meets the same fault, and reports it.
        }
    }
}
