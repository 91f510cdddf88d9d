using System.Runtime.InteropServices;

namespace GpuEstim.Engine.Cpu.Vectors;

/// <summary>Native memory aligned for the widest vector, all freed together.</summary>
internal sealed unsafe class Scratch : IDisposable
{
    private readonly List<nint> _blocks = [];

    /// <summary>Room for <paramref name="count"/> items, not cleared.</summary>
    public void* Take(long count, int size)
    {
        void* block = NativeMemory.AlignedAlloc((nuint)(Math.Max(count, 1) * size), 64);
        _blocks.Add((nint)block);
        return block;
    }

    public void* TakeZeroed(long count, int size)
    {
        void* block = Take(count, size);
        NativeMemory.Clear(block, (nuint)(count * size));
        return block;
    }

    public void Dispose()
    {
        foreach (nint block in _blocks)
            NativeMemory.AlignedFree((void*)block);
        _blocks.Clear();
    }
}
