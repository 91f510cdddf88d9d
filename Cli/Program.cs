using System.Text;
using GpuEstim.Cli;

// Console.Out would set up the terminal, which takes longer than a small fit.
using StreamWriter output = new(Console.OpenStandardOutput(), new UTF8Encoding(false)), error = new(Console.OpenStandardError(), new UTF8Encoding(false)) { AutoFlush = true };
return CommandLine.Run(args, new(output, error, () => !Console.IsErrorRedirected));
