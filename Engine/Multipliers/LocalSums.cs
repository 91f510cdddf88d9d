using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Multipliers;

/// <summary>
/// What one pass over a neighbourhood adds up. The opening pass finds the weighted moments of g; each later one
/// finds Σ K ρ(λ'g) with its gradient and curvature in λ.
/// </summary>
internal struct LocalSums<T, TTuple, TTriangle>
    where T : unmanaged, ILanes<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
    where TTriangle : unmanaged, ITriangle<T, TTuple>
{
    // Level, Extra and Fourth take the first slots.
    private const int Scalars = 3;

    /// <summary>Opening pass: Σ K. Later: Σ K ρ.</summary>
    public T Level;

    /// <summary>Opening pass: Σ K g³ for the first moment. Later: the size of the continuation.</summary>
    public T Extra;

    /// <summary>Opening pass: Σ K g⁴ for the first moment.</summary>
    public T Fourth;

    /// <summary>Opening pass: Σ K g. Later: Σ K ρ′ g.</summary>
    public TTuple Gradient;

    /// <summary>Opening pass: Σ K gg'. Later: −Σ K ρ″ gg'.</summary>
    public TTriangle Curvature;

    public static int Length
    {
        [MethodImpl(Inline)]
        get => Scalars + TTuple.Length + TTriangle.Length;
    }

    /// <summary>Takes in a neighbour on the opening pass.</summary>
    [MethodImpl(Inline)]
    public void AddMoments(T weight, ref TTuple g)
    {
        T first = g.First;
        T square = first * first;
        Level += weight;
        Extra = T.MultiplyAdd(weight * first, square, Extra);
        Fourth = T.MultiplyAdd(weight * square, square, Fourth);
        Gradient.AddScaled(weight, g);
        Curvature.AddOuter(weight, g);
    }

    /// <summary>Takes in a neighbour whose λ'g is known to lie inside the interval of ρ.</summary>
    [MethodImpl(Inline)]
    public void Add(T weight, in Tilt<T> tilt, ref TTuple g)
    {
        Level = T.MultiplyAdd(weight, tilt.Value, Level);
        Gradient.AddScaled(weight * tilt.Slope, g);
        Curvature.AddOuter(weight * tilt.Bend, g);
    }

    /// <summary>Takes in any neighbour.</summary>
    [MethodImpl(Inline)]
    public void AddContinued(T weight, in Tilt<T> tilt, ref TTuple g)
    {
        Add(weight, tilt, ref g);
        Extra = T.MultiplyAdd(weight, tilt.Continued, Extra);
    }

    /// <summary>Newton's step from the λ at which the sums were taken. It uses up the curvature.</summary>
    /// <remarks>
    /// A moment that the earlier ones span in this neighbourhood keeps a multiplier of zero. Once a moment has moved
    /// it stays in: near a barrier one row swamps the curvature, and any moments look collinear.
    /// </remarks>
    [MethodImpl(Inline)]
    public TTuple NewtonStep(in TTuple lambda)
    {
        TTuple step = Gradient;
        TTuple lifts = default;
        Curvature.Regularize(ref lifts);
        Curvature.Solve(ref step, ref lifts, inUse: lambda);
        return step;
    }

    [MethodImpl(Inline)]
    public void Read<TReader>(in TReader reader)
        where TReader : struct, IReader<T>
    {
        Level = reader.Get(0);
        Extra = reader.Get(1);
        Fourth = reader.Get(2);
        Gradient.Read(reader, Scalars);
        Curvature.Read(reader, Scalars + TTuple.Length);
    }

    [MethodImpl(Inline)]
    public void Write<TWriter>(in TWriter writer)
        where TWriter : struct, IWriter<T>
    {
        writer.Put(0, Level);
        writer.Put(1, Extra);
        writer.Put(2, Fourth);
        Gradient.Write(writer, Scalars);
        Curvature.Write(writer, Scalars + TTuple.Length);
    }
}
