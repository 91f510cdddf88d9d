namespace GpuEstim.Engine.Contract;

/// <summary>Which rows j count in a sum for row i.</summary>
internal enum NeighborRelation
{
    /// <summary>j is among the nearest of i.</summary>
    Nearest,

    /// <summary>i is among the nearest of j.</summary>
    Transposed,

    /// <summary>Each is among the nearest of the other.</summary>
    Mutual,
}
