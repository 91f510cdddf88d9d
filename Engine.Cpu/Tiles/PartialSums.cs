using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>Copies of a result, for pieces of work that would otherwise add to the same rows at once.</summary>
internal sealed class PartialSums : IDisposable
{
    private readonly Block[] _parts;

    /// <summary>The first part is the result itself.</summary>
    public PartialSums(Block result, int count)
    {
        _parts = new Block[count];
        _parts[0] = result;
        for (int part = 1; part < count; part++)
            _parts[part] = new(result.Rows, result.Width);
    }

    public Block this[int part] => _parts[part];

    [MethodImpl(HotLoop)]
    public static void AddTo(Span<double> totals, ReadOnlySpan<double> values)
    {
        for (int k = 0; k < values.Length; k++)
            totals[k] += values[k];
    }

    /// <summary>Adds some rows of the other parts to the result, in order.</summary>
    public void Join(int firstRow, int endRow)
    {
        void JoinStripe(int first, int end)
        {
            Span<double> totals = _parts[0].Slice(firstRow + first, firstRow + end);
            for (int part = 1; part < _parts.Length; part++)
                AddTo(totals, _parts[part].Slice(firstRow + first, firstRow + end));
        }

        Workers.Current.ForRows(endRow - firstRow, (_parts.Length - 1) * _parts[0].Width, JoinStripe);
    }

    public void Dispose()
    {
        for (int part = 1; part < _parts.Length; part++)
            _parts[part].Dispose();
    }
}
