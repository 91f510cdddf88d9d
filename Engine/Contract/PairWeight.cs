namespace GpuEstim.Engine.Contract;

/// <summary>What a kernel sum weighs each pair by.</summary>
internal enum PairWeight
{
    /// <summary>K.</summary>
    Kernel,

    /// <summary>K².</summary>
    Squared,

    /// <summary>k′, in one dimension only.</summary>
    Slope,

    /// <summary>1{source ≤ target}.</summary>
    Below,

    /// <summary>1{source ≥ target}.</summary>
    Above,
}
