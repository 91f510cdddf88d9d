namespace GpuEstim.Engine.Arithmetic;

/// <summary>
/// A short vector whose length is part of its type. Neither the JIT nor ILGPU unrolls loops, but both inline this
/// recursion, which keeps the elements in registers.
/// </summary>
internal interface ITuple<T, TSelf>
    where T : unmanaged, ILanes<T>
    where TSelf : unmanaged, ITuple<T, TSelf>
{
    static abstract int Length { get; }

    T First { get; }

    /// <summary>Takes its elements from consecutive slots.</summary>
    void Read<TReader>(in TReader reader, int slot)
        where TReader : struct, IReader<T>;

    void Write<TWriter>(in TWriter writer, int slot)
        where TWriter : struct, IWriter<T>;

    T Dot(in TSelf other);

    void Scale(T factor);

    /// <summary>Adds factor·other.</summary>
    void AddScaled(T factor, in TSelf other);

    /// <summary>Adds factor·x² for each element x of <paramref name="other"/>.</summary>
    void AddSquares(T factor, in TSelf other);

    /// <summary>Takes <paramref name="other"/> in the lanes where a &lt; b.</summary>
    void TakeIfLess(T a, T b, in TSelf other);

    /// <summary>A shape's state at this point less another, whose coordinates lie in consecutive slots.</summary>
    T Begin<TShape, TReader>(in TReader other, int slot)
        where TShape : struct, IShape<T>
        where TReader : struct, IReader<T>;

    /// <summary>The same, carrying on from the state after earlier coordinates.</summary>
    T Fold<TShape, TReader>(T state, in TReader other, int slot)
        where TShape : struct, IShape<T>
        where TReader : struct, IReader<T>;
}

/// <summary>A tuple of one element, where the recursion ends.</summary>
internal struct One<T> : ITuple<T, One<T>>
    where T : unmanaged, ILanes<T>
{
    public T Head;

    public static int Length => 1;

    public readonly T First => Head;

    [MethodImpl(Inline)]
    public void Read<TReader>(in TReader reader, int slot)
        where TReader : struct, IReader<T> => Head = reader.Get(slot);

    [MethodImpl(Inline)]
    public readonly void Write<TWriter>(in TWriter writer, int slot)
        where TWriter : struct, IWriter<T> => writer.Put(slot, Head);

    [MethodImpl(Inline)]
    public readonly T Dot(in One<T> other) => Head * other.Head;

    [MethodImpl(Inline)]
    public void Scale(T factor) => Head *= factor;

    [MethodImpl(Inline)]
    public void AddScaled(T factor, in One<T> other) => Head = T.MultiplyAdd(factor, other.Head, Head);

    [MethodImpl(Inline)]
    public void AddSquares(T factor, in One<T> other) => Head = T.MultiplyAdd(factor * other.Head, other.Head, Head);

    [MethodImpl(Inline)]
    public void TakeIfLess(T a, T b, in One<T> other) => Head = T.IfLess(a, b, other.Head, Head);

    [MethodImpl(Inline)]
    public readonly T Begin<TShape, TReader>(in TReader other, int slot)
        where TShape : struct, IShape<T>
        where TReader : struct, IReader<T> => TShape.Begin(Head - other.Get(slot));

    [MethodImpl(Inline)]
    public readonly T Fold<TShape, TReader>(T state, in TReader other, int slot)
        where TShape : struct, IShape<T>
        where TReader : struct, IReader<T> => TShape.Fold(state, Head - other.Get(slot));
}

/// <summary>One element in front of a shorter tuple.</summary>
internal struct Longer<T, TTail> : ITuple<T, Longer<T, TTail>>
    where T : unmanaged, ILanes<T>
    where TTail : unmanaged, ITuple<T, TTail>
{
    public T Head;
    public TTail Tail;

    public static int Length
    {
        [MethodImpl(Inline)]
        get => 1 + TTail.Length;
    }

    public readonly T First => Head;

    [MethodImpl(Inline)]
    public void Read<TReader>(in TReader reader, int slot)
        where TReader : struct, IReader<T>
    {
        Head = reader.Get(slot);
        Tail.Read(reader, slot + 1);
    }

    [MethodImpl(Inline)]
    public void Write<TWriter>(in TWriter writer, int slot)
        where TWriter : struct, IWriter<T>
    {
        writer.Put(slot, Head);
        Tail.Write(writer, slot + 1);
    }

    [MethodImpl(Inline)]
    public T Dot(in Longer<T, TTail> other) => T.MultiplyAdd(Head, other.Head, Tail.Dot(other.Tail));

    [MethodImpl(Inline)]
    public void Scale(T factor)
    {
        Head *= factor;
        Tail.Scale(factor);
    }

    [MethodImpl(Inline)]
    public void AddScaled(T factor, in Longer<T, TTail> other)
    {
        Head = T.MultiplyAdd(factor, other.Head, Head);
        Tail.AddScaled(factor, other.Tail);
    }

    [MethodImpl(Inline)]
    public void AddSquares(T factor, in Longer<T, TTail> other)
    {
        Head = T.MultiplyAdd(factor * other.Head, other.Head, Head);
        Tail.AddSquares(factor, other.Tail);
    }

    [MethodImpl(Inline)]
    public void TakeIfLess(T a, T b, in Longer<T, TTail> other)
    {
        Head = T.IfLess(a, b, other.Head, Head);
        Tail.TakeIfLess(a, b, other.Tail);
    }

    [MethodImpl(Inline)]
    public T Begin<TShape, TReader>(in TReader other, int slot)
        where TShape : struct, IShape<T>
        where TReader : struct, IReader<T>
    {
        T state = TShape.Begin(Head - other.Get(slot));
        return Tail.Fold<TShape, TReader>(state, other, slot + 1);
    }

    [MethodImpl(Inline)]
    public T Fold<TShape, TReader>(T state, in TReader other, int slot)
        where TShape : struct, IShape<T>
        where TReader : struct, IReader<T>
    {
        T next = TShape.Fold(state, Head - other.Get(slot));
        return Tail.Fold<TShape, TReader>(next, other, slot + 1);
    }
}
