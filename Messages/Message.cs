namespace GpuEstim.Messages;

/// <summary>A warning, or the reason for an error. docs/messages.md lists the codes.</summary>
/// <param name="Code">A name in snake case that scripts may rely on. A released code never changes.</param>
/// <param name="Text">The cause, with its figures, and then the remedy.</param>
internal sealed record Message(string Code, Phrase Text);
