namespace GpuEstim.Data.Streams;

/// <summary>Shows the start of a stream, a pipe included, without using it up.</summary>
internal sealed class PeekedStream : ForwardStream
{
    private readonly Stream _rest;
    private readonly byte[] _head;
    private readonly int _length;
    private int _given;

    public PeekedStream(Stream source, int bytes)
    {
        _rest = source;
        _head = GC.AllocateUninitializedArray<byte>(bytes);
        _length = source.ReadAtLeast(_head, bytes, throwOnEndOfStream: false);
    }

    public ReadOnlySpan<byte> Head => _head.AsSpan(0, _length);

    /// <summary>Whether <see cref="Head"/> is known to be all there is.</summary>
    public bool IsWhole => _length < _head.Length;

    public void Skip(int bytes) => _given = bytes;

    public override int Read(Span<byte> buffer)
    {
        if (_given == _length)
            return _rest.Read(buffer);
        int count = Math.Min(buffer.Length, _length - _given);
        Head.Slice(_given, count).CopyTo(buffer);
        _given += count;
        return count;
    }
}
