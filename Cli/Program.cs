using GpuEstim.Cli;

WarmUp.Start(args);
return CommandLine.Run(
    args,
    new(StandardStream.Open(error: false), StandardStream.Open(error: true), () => !Console.IsErrorRedirected)
);
