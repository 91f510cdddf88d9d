using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Sharing;

/// <summary>Those who share each operation: the ranks of a job, or the cards of a machine.</summary>
internal interface ITeam
{
    int Size { get; }

    /// <summary>Returns once the result holds every member's share.</summary>
    /// <param name="result">Member m fills its rows from rowStarts[m] up to rowStarts[m + 1].</param>
    /// <param name="rowStarts">One for each member, and the end.</param>
    /// <param name="fill">Does the share of a member, given first, on an engine of this process, given second.</param>
    void Fill(Block result, int[] rowStarts, Action<int, int> fill);
}
