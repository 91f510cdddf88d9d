namespace GpuEstim.Data;

/// <summary>A stream that can only be read from start to end.</summary>
internal abstract class ForwardStream : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public abstract override int Read(Span<byte> buffer);

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Flush() { }
}

/// <summary>Shows the start of a stream, a pipe included, without using it up.</summary>
internal sealed class PeekedStream : ForwardStream
{
    private readonly Stream _rest;
    private readonly byte[] _head;
    private readonly int _length;
    private int _given;

    public PeekedStream(Stream source, int bytes)
    {
        (_rest, _head) = (source, GC.AllocateUninitializedArray<byte>(bytes));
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

/// <summary>Passes on a stream that must end in a mark, without the mark.</summary>
internal sealed class MarkedStream(Stream source, byte[] mark) : ForwardStream
{
    private readonly byte[] _buffer = new byte[1 << 16];
    private int _start,
        _end;

    public override int Read(Span<byte> buffer)
    {
        if (_end - _start <= mark.Length)
        {
            _buffer.AsSpan(_start.._end).CopyTo(_buffer);
            (_start, _end) = (0, _end - _start);
            _end += source.ReadAtLeast(_buffer.AsSpan(_end), _buffer.Length - _end, throwOnEndOfStream: false);
            if (_end < _buffer.Length && !_buffer.AsSpan(0, _end).EndsWith(mark))
                throw new EndOfStreamException();
        }

        int count = Math.Min(buffer.Length, _end - _start - mark.Length);
        _buffer.AsSpan(_start, count).CopyTo(buffer);
        _start += count;
        return count;
    }
}
