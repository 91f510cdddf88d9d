namespace GpuEstim.Data.Text;

/// <summary>
/// Reads the regular lines at the start of a buffer on every core. It cuts the buffer at line feeds, on the guess that
/// none lies inside quotes. The block before a wrong cut has an open quote, so it and all after it are left alone.
/// </summary>
/// <param name="separator">Between fields.</param>
/// <param name="width">The number of fields in a row.</param>
/// <param name="kept">The wanted columns.</param>
/// <param name="threads">How many may work.</param>
internal sealed class RowBlocks(byte separator, int width, KeptColumn[] kept, ParallelOptions threads)
{
    // A block's text, fields and numbers stay in one core's cache.
    private const int BlockBytes = 1 << 15;
    private const int BlocksPerThread = 4;
    private const int MostBlocks = Limits.LineBytes / BlockBytes;

    private readonly List<RowBlock> _blocks = [];
    private int _regular;

    /// <summary>A buffer of this length has a few blocks for each thread.</summary>
    public int WantedBytes => Math.Min(threads.MaxDegreeOfParallelism * BlocksPerThread, MostBlocks) * BlockBytes;

    /// <summary>The last block that <see cref="Read"/> took, if it took any rows.</summary>
    public RowBlock Last => _blocks[_regular - 1];

    /// <summary>Adds rows to the columns, and tells how many. The buffer must begin with a record.</summary>
    public int Read(byte[] buffer, int length)
    {
        int count = Cut(buffer.AsSpan(0, length));
        Parallel.For(0, count, threads, block => _blocks[block].Read(buffer));

        int rows = 0;
        for (_regular = 0; _regular < count && _blocks[_regular].IsRegular; _regular++)
            rows += _blocks[_regular].Rows;

        Parallel.For(0, kept.Length, threads, column => AddTo(column, buffer));
        return rows;
    }

    private int Cut(ReadOnlySpan<byte> buffer)
    {
        ReadOnlySpan<byte> lines = buffer[..(buffer.LastIndexOf((byte)'\n') + 1)];
        int count = 0;
        int start = 0;
        while (start < lines.Length)
        {
            int earliestFeed = Math.Min(start + BlockBytes, lines.Length - 1);
            int end = earliestFeed + lines[earliestFeed..].IndexOf((byte)'\n') + 1;
            if (count == _blocks.Count)
                _blocks.Add(new(separator, width, kept));
            _blocks[count].Start = start;
            _blocks[count].End = end;
            start = end;
            count++;
        }

        return count;
    }

    private void AddTo(int column, byte[] buffer)
    {
        for (int block = 0; block < _regular; block++)
            _blocks[block].AddTo(column, buffer);
    }
}
