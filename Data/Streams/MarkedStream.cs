namespace GpuEstim.Data.Streams;

/// <summary>Passes on a stream that must end in a mark, without the mark.</summary>
internal sealed class MarkedStream(Stream source, byte[] mark) : ForwardStream
{
    private readonly byte[] _buffer = new byte[1 << 16];

    // The part of the buffer that has not been passed on.
    private int _start;
    private int _end;

    public override int Read(Span<byte> buffer)
    {
        if (_end - _start <= mark.Length)
            Refill();

        int count = Math.Min(buffer.Length, _end - _start - mark.Length);
        _buffer.AsSpan(_start, count).CopyTo(buffer);
        _start += count;
        return count;
    }

    private void Refill()
    {
        _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        _end -= _start;
        _start = 0;
        _end += source.ReadAtLeast(_buffer.AsSpan(_end), _buffer.Length - _end, throwOnEndOfStream: false);
        bool hasEnded = _end < _buffer.Length;
        if (hasEnded && !_buffer.AsSpan(0, _end).EndsWith(mark))
            throw new EndOfStreamException();
    }
}
