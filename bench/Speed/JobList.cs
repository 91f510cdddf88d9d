namespace GpuEstim.Bench.Speed;

/// <summary>Named jobs, each of which prints its own rows of a table.</summary>
internal sealed class JobList : OrderedDictionary<string, Action>
{
    /// <summary>Runs the named jobs, or all of them. One that cannot run says why, and the rest go on.</summary>
    public void Run(string[]? only)
    {
        foreach (string name in only ?? Keys.ToArray())
        {
            if (!TryGetValue(name, out Action? job))
            {
                Markdown.Row(name, $"not run: the jobs are {string.Join(", ", Keys)}");
                continue;
            }

            try
            {
                job();
            }
            catch (NotSupportedException absent)
            {
                Markdown.Row(name, $"not run: {absent.Message}");
            }
        }
    }
}
