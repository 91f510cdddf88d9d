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

    private static int Vectors
    {
        [MethodImpl(Inline)]
        get => Points.TileSize / T.Count;
    }

    public override void Forward(void* tile, int count, void* values, int columns, double* totals)
    {
        int c = 0;
        for (; c + 4 <= columns; c += 4)
            FourColumns(
                (T*)tile,
                count,
                (byte*)values + c * Lane<T>.Size,
                columns * Lane<T>.Size,
                totals + c * Points.TileSize
            );
        for (; c < columns; c++)
            OneColumn(
                (T*)tile,
                count,
                (byte*)values + c * Lane<T>.Size,
                columns * Lane<T>.Size,
                totals + c * Points.TileSize
            );
    }

    [MethodImpl(HotLoop)]
    public override void Backward(void* tile, int count, void* values, int columns, double* totals)
    {
        T* weights = (T*)tile;
        for (int j = 0; j < count; j++, weights += Vectors)
        {
            T* column = (T*)values;
            for (int c = 0; c < columns; c++, column += Vectors)
            {
                T sum = weights[0] * column[0];
                for (int v = 1; v < Vectors; v++)
                    sum = T.MultiplyAdd(weights[v], column[v], sum);
                *totals++ += T.Sum(sum);
            }
        }
    }

    [MethodImpl(HotLoop)]
    private static void FourColumns(T* tile, int count, byte* values, nint stride, double* totals)
    {
        for (int v = 0; v < Vectors; v++, totals += T.Count)
        {
            T a = default,
                b = default,
                c = default,
                d = default;
            T* weights = tile + v;
            byte* row = values;
            for (int j = 0; j < count; j++, weights += Vectors, row += stride)
            {
                T weight = *weights;
                a = T.MultiplyAdd(weight, T.Broadcast(row, 0), a);
                b = T.MultiplyAdd(weight, T.Broadcast(row, 1), b);
                c = T.MultiplyAdd(weight, T.Broadcast(row, 2), c);
                d = T.MultiplyAdd(weight, T.Broadcast(row, 3), d);
            }

            T.AddTo(a, totals);
            T.AddTo(b, totals + Points.TileSize);
            T.AddTo(c, totals + 2 * Points.TileSize);
            T.AddTo(d, totals + 3 * Points.TileSize);
        }
    }

    [MethodImpl(HotLoop)]
    private static void OneColumn(T* tile, int count, byte* values, nint stride, double* totals)
    {
        for (int v = 0; v < Vectors; v += 2, totals += 2 * T.Count)
        {
            T a = default,
                b = default;
            T* weights = tile + v;
            byte* row = values;
            for (int j = 0; j < count; j++, weights += Vectors, row += stride)
            {
                T value = T.Broadcast(row, 0);
                a = T.MultiplyAdd(weights[0], value, a);
                b = T.MultiplyAdd(weights[1], value, b);
            }

            T.AddTo(a, totals);
            T.AddTo(b, totals + T.Count);
        }
    }
}
