namespace GpuEstim.Estimators.Running;

/// <summary>Takes the reasons to doubt a result.</summary>
internal interface IWarnings
{
    /// <summary>For side fits, whose troubles are not the main fit's.</summary>
    static IWarnings Ignored { get; } = new Silence();

    void Warn(string code, Phrase text);

    // For the warnings that have no code yet.
    void Warn(string warning);

    private sealed class Silence : IWarnings
    {
        public void Warn(string code, Phrase text) { }

        public void Warn(string warning) { }
    }
}
