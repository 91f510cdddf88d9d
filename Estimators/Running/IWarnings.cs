namespace GpuEstim.Estimators.Running;

/// <summary>Takes what a fit has to tell its user.</summary>
internal interface IWarnings
{
    /// <summary>For side fits, whose troubles are not the main fit's.</summary>
    static IWarnings Ignored { get; } = new Silence();

    /// <summary>A reason to doubt the result. docs/messages.md lists the codes.</summary>
    void Warn(string code, Phrase text);

    /// <summary>A choice made on the user's behalf, or advice.</summary>
    void Note(Phrase note);

    private sealed class Silence : IWarnings
    {
        public void Warn(string code, Phrase text) { }

        public void Note(Phrase note) { }
    }
}
