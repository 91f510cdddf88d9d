using GpuEstim.Cli;

Rehearsal.Start(args is [string command, ..] ? command : null, () => new Grid([Numbers.To(1, 1), Numbers.PValue(0.5)]).AsText());
return CommandLine.Run(args, new(StandardStream.Open(error: false), StandardStream.Open(error: true), () => !Console.IsErrorRedirected));
