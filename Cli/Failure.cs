using GpuEstim.Cli.Options;
using GpuEstim.Engine.Mpi;

namespace GpuEstim.Cli;

/// <summary>What the user is told of an exception, and the exit status that goes with it.</summary>
/// <param name="Text">The cause and the remedy.</param>
/// <param name="Status">The exit status.</param>
/// <param name="Code">The stable name of a mistake in the input.</param>
internal sealed record Failure(string Text, ExitStatus Status, string? Code = null)
{
    public static Failure Of(Exception exception) => Of(exception, FlagWording.InFlags);

    /// <param name="exception">What went wrong.</param>
    /// <param name="word">Spells the options that its message names.</param>
    public static Failure Of(Exception exception, Func<Phrase, string> word) =>
        exception switch
        {
            InputException input => new(word(input.Text), ExitStatus.BadInput, input.Code),
            DeviceException device => new(word(device.Text), ExitStatus.DeviceFailed),
            RankFailedException rank => new(rank.Message, (ExitStatus)rank.Status),
            OperationCanceledException => new("Interrupted. No result was written.", ExitStatus.Interrupted),
            IOException => new($"Cannot write the result: {exception.Message}", ExitStatus.BadInput, "unwritable_file"),
            _ when JobMemory.RanOut(exception) => Of(JobMemory.OfUnknownSize(exception), word),
            _ => Bug(exception),
        };

    /// <summary>A script that asks for JSON finds the code in square brackets at the end.</summary>
    public string Worded(bool forScript) => forScript && Code is not null ? $"{Text} [{Code}]" : Text;

    private static Failure Bug(Exception exception)
    {
        string cause = exception.GetBaseException().Message;
        string text = $"Internal error: {cause} This is a bug; please report it with the command that you ran.";
        if (Environment.GetEnvironmentVariable("GPUESTIM_TRACE") is not null)
            text += $"\n{exception}";
        return new(text, ExitStatus.Bug);
    }
}
