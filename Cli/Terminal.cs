namespace GpuEstim.Cli;

/// <summary>Where a command's text goes.</summary>
/// <param name="Output">The result.</param>
/// <param name="Error">Messages and progress.</param>
/// <param name="IsInteractive">Whether a person is watching <paramref name="Error"/>.</param>
internal sealed record Terminal(TextWriter Output, TextWriter Error, Func<bool> IsInteractive)
{
    public static Terminal Silent { get; } = new(TextWriter.Null, TextWriter.Null, () => false);
}
