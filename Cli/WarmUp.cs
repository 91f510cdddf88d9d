using GpuEstim.Cli.Output;
using GpuEstim.Estimators.Methods;

namespace GpuEstim.Cli;

/// <summary>A small job spends most of its time loading types and compiling. A spare core does that while the main thread parses and reads.</summary>
internal static class WarmUp
{
    public static void Start(string[] args)
    {
        if (Environment.ProcessorCount > 1 && args is [("sel" or "local" or "smd") and string command, ..])
            new Thread(() => Rehearse(local: command != "smd")) { IsBackground = true }.Start();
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
