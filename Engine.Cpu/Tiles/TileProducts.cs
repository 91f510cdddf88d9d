using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>Multiplies a tile of weights by columns of values, in both directions.</summary>
internal abstract unsafe class TileProducts
{
    public abstract bool IsSingle { get; }

    /// <summary>Adds Σ_j tile[j, i] values[j, c] to totals[c, i], for a whole tile of targets i.</summary>
    public abstract void Forward(void* tile, int count, void* values, int columns, double* totals);

    /// <summary>Adds Σ_i tile[j, i] values[c, i] to totals[j, c].</summary>
    public abstract void Backward(void* tile, int count, void* values, int columns, double* totals);
}

internal sealed unsafe class TileProducts<T> : TileProducts
    where T : unmanaged, IVector<T>
{
    public override bool IsSingle => T.IsSingle;

    /// <summary>How many vectors hold one source's weights on a tile of targets.</summary>
    private static int Vectors
    {
        [MethodImpl(Inline)]
        get => Points.TileSize / T.Count;
    }

    public override void Forward(void* tile, int count, void* values, int columns, double* totals)
    {
        var weights = (T*)tile;
        nint stride = columns * Lane<T>.Size;
        int c = 0;
        for (; c + 4 <= columns; c += 4)
        {
            byte* column = (byte*)values + c * Lane<T>.Size;
            FourColumns(weights, count, column, stride, totals + c * Points.TileSize);
        }

        for (; c < columns; c++)
        {
            byte* column = (byte*)values + c * Lane<T>.Size;
            OneColumn(weights, count, column, stride, totals + c * Points.TileSize);
        }
    }

    // The targets lie across the lanes, so each source's total ends in a sum across them.
    [MethodImpl(HotLoop)]
    public override void Backward(void* tile, int count, void* values, int columns, double* totals)
    {
        T* column = (T*)values;
        for (int c = 0; c < columns; c++, column += Vectors, totals++)
        {
            T* weights = (T*)tile;
            double* total = totals;
            int j = 0;
            for (; j + 4 <= count; j += 4, weights += 4 * Vectors, total += 4 * columns)
                FourSources(weights, column, total, columns);
            for (; j < count; j++, weights += Vectors, total += columns)
                OneSource(weights, column, total);
        }
    }

    // Each value is loaded once for four sources, and no sum waits for another.
    [MethodImpl(Inline)]
    private static void FourSources(T* weights, T* column, double* totals, nint stride)
    {
        T sum0 = default;
        T sum1 = default;
        T sum2 = default;
        T sum3 = default;
        for (T* end = column + Vectors; column < end; column++, weights++)
        {
            T value = *column;
            sum0 = T.MultiplyAdd(weights[0], value, sum0);
            sum1 = T.MultiplyAdd(weights[Vectors], value, sum1);
            sum2 = T.MultiplyAdd(weights[2 * Vectors], value, sum2);
            sum3 = T.MultiplyAdd(weights[3 * Vectors], value, sum3);
        }

        totals[0] += T.Sum(sum0);
        totals[stride] += T.Sum(sum1);
        totals[2 * stride] += T.Sum(sum2);
        totals[3 * stride] += T.Sum(sum3);
    }

    [MethodImpl(Inline)]
    private static void OneSource(T* weights, T* column, double* total)
    {
        T sum = default;
        for (int v = 0; v < Vectors; v++)
            sum = T.MultiplyAdd(weights[v], column[v], sum);
        *total += T.Sum(sum);
    }

    // Each weight is loaded once for four columns, whose sums stay in registers.
    [MethodImpl(HotLoop)]
    private static void FourColumns(T* tile, int count, byte* values, nint stride, double* totals)
    {
        for (int v = 0; v < Vectors; v++, totals += T.Count)
        {
            T sum0 = default;
            T sum1 = default;
            T sum2 = default;
            T sum3 = default;
            T* weights = tile + v;
            byte* row = values;
            for (int j = 0; j < count; j++, weights += Vectors, row += stride)
            {
                T weight = *weights;
                sum0 = T.MultiplyAdd(weight, T.Broadcast(row, 0), sum0);
                sum1 = T.MultiplyAdd(weight, T.Broadcast(row, 1), sum1);
                sum2 = T.MultiplyAdd(weight, T.Broadcast(row, 2), sum2);
                sum3 = T.MultiplyAdd(weight, T.Broadcast(row, 3), sum3);
            }

            T.AddTo(sum0, totals);
            T.AddTo(sum1, totals + Points.TileSize);
            T.AddTo(sum2, totals + 2 * Points.TileSize);
            T.AddTo(sum3, totals + 3 * Points.TileSize);
        }
    }

    // Two vectors of targets go at once, so that one sum need not wait for the other's last addition.
    [MethodImpl(HotLoop)]
    private static void OneColumn(T* tile, int count, byte* values, nint stride, double* totals)
    {
        for (int v = 0; v < Vectors; v += 2, totals += 2 * T.Count)
        {
            T sum0 = default;
            T sum1 = default;
            T* weights = tile + v;
            byte* row = values;
            for (int j = 0; j < count; j++, weights += Vectors, row += stride)
            {
                T value = T.Broadcast(row, 0);
                sum0 = T.MultiplyAdd(weights[0], value, sum0);
                sum1 = T.MultiplyAdd(weights[1], value, sum1);
            }

            T.AddTo(sum0, totals);
            T.AddTo(sum1, totals + T.Count);
        }
    }
}
