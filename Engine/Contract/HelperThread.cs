namespace GpuEstim.Engine.Contract;

/// <summary>
/// One of the process's helper threads, which sleeps when idle. The runtime's pool would not do: it spins, which uses
/// up a container's quota, it wakes threads one after another, and a library cannot change either.
/// </summary>
internal sealed class HelperThread
{
    private static readonly TimeSpan LongestIdle = TimeSpan.FromSeconds(20);

    // The last to have worked is at the end.
    private static readonly List<HelperThread> Idle = [];

    // This thread's next task, guarded by the bell.
    private readonly object _bell = new();
    private Action? _task;

    private HelperThread(Action first) => _task = first;

    /// <summary>Starts a task, which must not throw, on an idle thread or a new one.</summary>
    public static void Start(Action task)
    {
        if (TakeIdle() is { } helper)
        {
            helper.Wake(task);
            return;
        }

        Thread thread = new(new HelperThread(task).Serve) { IsBackground = true, Name = "GpuEstim" };
        thread.UnsafeStart();
    }

    private static HelperThread? TakeIdle()
    {
        lock (Idle)
        {
            if (Idle.Count == 0)
                return null;

            HelperThread helper = Idle[^1];
            Idle.RemoveAt(Idle.Count - 1);
            return helper;
        }
    }

    private void Wake(Action task)
    {
        lock (_bell)
        {
            _task = task;
            Monitor.Pulse(_bell);
        }
    }

    private void Serve()
    {
        do
        {
            RunTask();
            lock (Idle)
                Idle.Add(this);
        } while (AwaitTask());
    }

    // A method of its own, so that a sleeping thread keeps nothing of the task alive.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void RunTask()
    {
        Action task = _task!;
        _task = null;
        task();
    }

    // False if none came, and the thread is to end.
    private bool AwaitTask()
    {
        lock (_bell)
        {
            while (_task is null)
            {
                bool woken = Monitor.Wait(_bell, LongestIdle);
                if (!woken && Retire())
                    return false;
            }

            return true;
        }
    }

    // Fails if a caller has just taken this thread from the list.
    private bool Retire()
    {
        lock (Idle)
            return Idle.Remove(this);
    }
}
