using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Sharing;

/// <summary>The cards of one machine. Each has a thread of its own, and fills its rows of one result.</summary>
internal sealed class CardTeam(int cards) : ITeam
{
    public int Size => cards;

    public void Fill(Block result, int[] rowStarts, Action<int, int> fill)
    {
        // These threads only wait for their cards, so they do not count among the run's.
        List<Task> others = [];
        for (int card = 1; card < cards; card++)
        {
            int own = card;
            others.Add(OnNewThread(() => fill(own, own)));
        }

        try
        {
            fill(0, 0);
        }
        finally
        {
            // No card may still be writing when a failure frees the result.
            Task.WhenAll(others).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }

        // This throws a card's own exception.
        foreach (Task other in others)
            other.GetAwaiter().GetResult();
    }

    private static Task OnNewThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
