using System.Diagnostics.CodeAnalysis;

namespace GpuEstim;

/// <summary>The arithmetic of the pair terms.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the usual names of the two precisions.")]
public enum Precision
{
    /// <summary>64-bit throughout.</summary>
    Double,

    /// <summary>32-bit pair terms, added up in 64 bits or with compensation.</summary>
    Single,
}
