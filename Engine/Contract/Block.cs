using System.Buffers;

namespace GpuEstim.Engine.Contract;

/// <summary>
/// A zeroed row-major matrix that passes between the host and an engine. Its memory is pooled, since a fit asks for
/// the same sizes over and over.
/// </summary>
internal sealed class Block : IDisposable
{
    // Vector loads may run this far past the last row.
    private const int Slack = 64;

    private const int LeastSharedLength = 1 << 20;

    public Block(int rows, int width)
    {
        Rows = rows;
        Width = width;
        int length = checked(rows * width + Slack);
        Data = ArrayPool<double>.Shared.Rent(length);
        if (length < LeastSharedLength)
            Array.Clear(Data, 0, length);
        else
            ClearOnAllThreads(length);
    }

    public double[] Data { get; private set; }

    public int Rows { get; }

    public int Width { get; }

    public ref double this[int row, int column]
    {
        [MethodImpl(Inline)]
        get => ref Data[row * Width + column];
    }

    public Span<double> Slice(int firstRow, int endRow) => Data.AsSpan(firstRow * Width, (endRow - firstRow) * Width);

    public void Dispose()
    {
        if (Data.Length > 0)
            ArrayPool<double>.Shared.Return(Data);
        Data = [];
    }

    private void ClearOnAllThreads(int length) =>
        Workers.Current.ForRows(length, rowCost: 1, (first, end) => Array.Clear(Data, first, end - first));
}
