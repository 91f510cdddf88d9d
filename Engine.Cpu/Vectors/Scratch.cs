using System.Runtime.InteropServices;

namespace GpuEstim.Engine.Cpu.Vectors;

/// <summary>Native memory aligned for the widest vector, all freed together.</summary>
internal sealed unsafe class Scratch : IDisposable
{
    // In bytes: a 512-bit register, and a cache line.
    private const int Alignment = 64;

    private readonly List<nint> _blocks = [];

    /// <summary>Room for <paramref name="count"/> items, not cleared.</summary>
    public void* Take(long count, int size)
    {
        long bytes = Math.Max(count, 1) * size;
        void* block = NativeMemory.AlignedAlloc((nuint)bytes, Alignment);
        _blocks.Add((nint)block);
        return block;
    }

    public void Dispose()
    {
        foreach (nint block in _blocks)
            NativeMemory.AlignedFree((void*)block);
        _blocks.Clear();
    }
}
