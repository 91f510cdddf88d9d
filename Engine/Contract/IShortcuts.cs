namespace GpuEstim.Engine.Contract;

/// <summary>A session that can tell beforehand whether it would do an operation without visiting the pairs.</summary>
internal interface IShortcuts
{
    /// <summary>For <see cref="IKernelSession.Sums"/>.</summary>
    bool HasShortcut(PairWeight weight);

    /// <summary>For the multipliers of these moments, and the sums that they tilt.</summary>
    bool HasShortcut(Block moments);
}
