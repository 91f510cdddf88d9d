namespace GpuEstim.Engine.Arithmetic;

/// <summary>The upper triangle of a small symmetric matrix, unrolled by its type as a tuple is.</summary>
internal interface ITriangle<T, TTuple>
    where T : unmanaged, ILanes<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
{
    /// <summary>How many elements the triangle has.</summary>
    static abstract int Length { get; }

    /// <summary>The top left element.</summary>
    T First { get; }

    void Read<TReader>(in TReader reader, int slot)
        where TReader : struct, IReader<T>;

    void Write<TWriter>(in TWriter writer, int slot)
        where TWriter : struct, IWriter<T>;

    /// <summary>Adds factor·vv'.</summary>
    void AddOuter(T factor, in TTuple v);

    /// <summary>v'Av.</summary>
    T Quadratic(in TTuple v);

    /// <summary>Lifts the diagonal by a few units of rounding, so that a singular matrix can be solved.</summary>
    /// <param name="lifts">Receives what was added to each diagonal element.</param>
    void Regularize(ref TTuple lifts);

    /// <summary>
    /// Replaces v with A⁻¹v by elimination, which overwrites the matrix. A column that the earlier ones span, as far
    /// as rounding can tell, is left out and gets a zero.
    /// </summary>
    /// <param name="v">The right-hand side, and then the solution.</param>
    /// <param name="lifts">From <see cref="Regularize"/>. It is overwritten.</param>
    /// <param name="inUse">A column is never left out where this is not zero.</param>
    void Solve(ref TTuple v, ref TTuple lifts, in TTuple inUse);
}

/// <summary>A matrix of one element, where the recursion ends.</summary>
internal struct Corner<T> : ITriangle<T, One<T>>
    where T : unmanaged, ILanes<T>
{
    public T Value;

    public static int Length => 1;

    public readonly T First => Value;

    [MethodImpl(Inline)]
    public void Read<TReader>(in TReader reader, int slot)
        where TReader : struct, IReader<T> => Value = reader.Get(slot);

    [MethodImpl(Inline)]
    public readonly void Write<TWriter>(in TWriter writer, int slot)
        where TWriter : struct, IWriter<T> => writer.Put(slot, Value);

    [MethodImpl(Inline)]
    public void AddOuter(T factor, in One<T> v) => Value = T.MultiplyAdd(factor * v.Head, v.Head, Value);

    [MethodImpl(Inline)]
    public readonly T Quadratic(in One<T> v) => Value * v.Head * v.Head;

    [MethodImpl(Inline)]
    public void Regularize(ref One<T> lifts) => lifts.Head = Lift();

    [MethodImpl(Inline)]
    public readonly void Solve(ref One<T> v, ref One<T> lifts, in One<T> inUse) =>
        v.Head = T.IfLess(Margin(lifts.Head, inUse.Head), T.Of(0), T.Of(0), v.Head / Value);

    /// <summary>Raises the element by a share of itself, and off zero. Returns the rise.</summary>
    [MethodImpl(Inline)]
    public T Lift()
    {
        T before = Value;
        T growth = T.Of(T.IsSingle ? 1 + 2e-6 : 1 + 1e-13);
        T floor = T.Of(T.IsSingle ? 1e-30 : 1e-280);
        Value = T.MultiplyAdd(before, growth, floor);
        return Value - before;
    }

    /// <summary>Negative if this pivot's column is to be left out: it is unused, and over half of it is lift.</summary>
    [MethodImpl(Inline)]
    public readonly T Margin(T lift, T inUse) => T.IfLess(T.Of(0), T.Abs(inUse), T.Of(0), Value - lift - lift);
}

/// <summary>A smaller matrix with one more row in front: its diagonal element, and the edge beside that.</summary>
internal struct Bordered<T, TTail, TRest> : ITriangle<T, Longer<T, TTail>>
    where T : unmanaged, ILanes<T>
    where TTail : unmanaged, ITuple<T, TTail>
    where TRest : unmanaged, ITriangle<T, TTail>
{
    public Corner<T> Corner;
    public TTail Edge;
    public TRest Rest;

    public static int Length
    {
        [MethodImpl(Inline)]
        get => 1 + TTail.Length + TRest.Length;
    }

    public readonly T First => Corner.Value;

    [MethodImpl(Inline)]
    public void Read<TReader>(in TReader reader, int slot)
        where TReader : struct, IReader<T>
    {
        Corner.Read(reader, slot);
        Edge.Read(reader, slot + 1);
        Rest.Read(reader, slot + 1 + TTail.Length);
    }

    [MethodImpl(Inline)]
    public void Write<TWriter>(in TWriter writer, int slot)
        where TWriter : struct, IWriter<T>
    {
        Corner.Write(writer, slot);
        Edge.Write(writer, slot + 1);
        Rest.Write(writer, slot + 1 + TTail.Length);
    }

    [MethodImpl(Inline)]
    public void AddOuter(T factor, in Longer<T, TTail> v)
    {
        T scaled = factor * v.Head;
        Corner.Value = T.MultiplyAdd(scaled, v.Head, Corner.Value);
        Edge.AddScaled(scaled, v.Tail);
        Rest.AddOuter(factor, v.Tail);
    }

    [MethodImpl(Inline)]
    public T Quadratic(in Longer<T, TTail> v) =>
        // The edge counts twice, as a row and as a column.
        v.Head * (Corner.Value * v.Head + T.Of(2) * Edge.Dot(v.Tail))
        + Rest.Quadratic(v.Tail);

    [MethodImpl(Inline)]
    public void Regularize(ref Longer<T, TTail> lifts)
    {
        lifts.Head = Corner.Lift();
        Rest.Regularize(ref lifts.Tail);
    }

    // Not forced inline: each order then has an inlining budget of its own for its row operations.
    public void Solve(ref Longer<T, TTail> v, ref Longer<T, TTail> lifts, in Longer<T, TTail> inUse)
    {
        // An inverse of zero leaves the first column out.
        T margin = Corner.Margin(lifts.Head, inUse.Head);
        T negatedInverse = T.IfLess(margin, T.Of(0), T.Of(0), T.Quotient(T.Of(-1), Corner.Value));

        // Eliminate the first unknown. Its lift leaks into each later pivot, by the square of their coefficient.
        Rest.AddOuter(negatedInverse, Edge);
        v.Tail.AddScaled(v.Head * negatedInverse, Edge);
        lifts.Tail.AddSquares(lifts.Head * negatedInverse * negatedInverse, Edge);

        // Solve for the others, and substitute back.
        Rest.Solve(ref v.Tail, ref lifts.Tail, inUse.Tail);
        v.Head = (Edge.Dot(v.Tail) - v.Head) * negatedInverse;
    }
}
