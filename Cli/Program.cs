using GpuEstim.Cli;

return CommandLine.Run(args, new(StandardStream.Open(error: false), StandardStream.Open(error: true), () => !Console.IsErrorRedirected));
