using GpuEstim.Cli;

WarmUp.Start(args);
HugePages.Request();
TextWriter output = StandardStream.Open(error: false);
TextWriter error = StandardStream.Open(error: true);
Terminal terminal = new(output, error, IsInteractive: () => !Console.IsErrorRedirected);
return CommandLine.Run(args, terminal);
