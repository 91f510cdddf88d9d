using GpuEstim.Cli.Options;

namespace GpuEstim.Cli.Commands;

/// <summary>A subcommand: its help, its options and what it does.</summary>
internal sealed record Subcommand(string Name, string Summary, string Example)
{
    public Operand[] Operands { get; init; } = [];

    /// <summary>The last operand may be repeated.</summary>
    public bool TakesMany { get; init; }

    /// <summary>The options that the command line adds to the library's.</summary>
    public Flag[] OwnFlags { get; init; } = [];

    /// <summary>The library's options. Finding them takes reflection, which is slow, so it waits for a need.</summary>
    public Func<Flag[]> DeclaredFlags { get; init; } = () => [];

    public required Func<Arguments, Terminal, ExitStatus> Run { get; init; }

    public Flag[] AllFlags() => [.. DeclaredFlags(), .. OwnFlags];
}

/// <summary>An argument that is known by its position.</summary>
internal sealed record Operand(string Name, string Help);
