namespace GpuEstim.Engine.Arithmetic;

/// <summary>The upper triangle of a small symmetric matrix, unrolled by its type as a tuple is.</summary>
internal interface ITriangle<T, TTuple>
    where T : unmanaged, ILanes<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
{
    static abstract int Length { get; }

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
    void Regularize();

    /// <summary>Replaces v with A⁻¹v by elimination, which overwrites the matrix.</summary>
    void Solve(ref TTuple v);
}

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
    public void Regularize() =>
        Value = T.MultiplyAdd(Value, T.Of(T.IsSingle ? 1 + 2e-6 : 1 + 1e-13), T.Of(T.IsSingle ? 1e-30 : 1e-280));

    [MethodImpl(Inline)]
    public readonly void Solve(ref One<T> v) => v.Head /= Value;
}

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
        v.Head * (Corner.Value * v.Head + T.Of(2) * Edge.Dot(v.Tail)) + Rest.Quadratic(v.Tail);

    [MethodImpl(Inline)]
    public void Regularize()
    {
        Corner.Regularize();
        Rest.Regularize();
    }

    [MethodImpl(Inline)]
    public void Solve(ref Longer<T, TTail> v)
    {
        T negatedInverse = T.Of(-1) / Corner.Value;
        Rest.AddOuter(negatedInverse, Edge);
        v.Tail.AddScaled(v.Head * negatedInverse, Edge);
        Rest.Solve(ref v.Tail);
        v.Head = (Edge.Dot(v.Tail) - v.Head) * negatedInverse;
    }
}
