using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Multipliers;

internal static class NewtonState
{
    /// <summary>A lane that is still searching after this many passes is reported as unsolved.</summary>
    public const int MostPasses = 300;
}

/// <summary>
/// The damped Newton ascent that maximises Σ K ρ(λ'g) over λ, one neighbourhood to a lane.
/// An engine alternates a pass over the neighbours at <see cref="Trial"/> with <see cref="Advance"/>.
/// </summary>
/// <remarks>Its first fields lie as in a <see cref="MultiplierRecord"/>, so an engine can copy them out.</remarks>
internal struct NewtonState<T, TTuple, TTriangle>
    where T : unmanaged, ILanes<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
    where TTriangle : unmanaged, ITriangle<T, TTuple>
{
    // A trial is accepted if it gains this share of what it promised (Armijo's rule).
    private const double LeastShareOfPromise = 1e-4;

    // The opening step is corrected only where the terms of the correction are together below this.
    private const double LargestCorrection = 0.2;

    // Above this value, the tolerance is absolute rather than relative.
    private const double LargestScale = 1e-3;

    /// <summary>Σ K.</summary>
    public T Mass;

    /// <summary>Σ K ρ at <see cref="Lambda"/>.</summary>
    public T Value;

    /// <summary>The size of the polynomial continuation within that.</summary>
    public T Continued;

    /// <summary>1 while the lane is still searching, then 0.</summary>
    public T Searching;

    /// <summary>The best point so far.</summary>
    public TTuple Lambda;

    /// <summary>Newton's step from there.</summary>
    public TTuple Step;

    /// <summary>The share of <see cref="Step"/> on trial.</summary>
    public T Stride;

    /// <summary>The gain that the whole step promises, to first order.</summary>
    public T Promise;

    /// <summary>How many slots it takes: a record, then the step, the stride and the promise.</summary>
    public static int Length
    {
        [MethodImpl(Inline)]
        get => MultiplierRecord.Lambda + 2 * TTuple.Length + 2;
    }

    [MethodImpl(Inline)]
    public void Read<TReader>(in TReader reader)
        where TReader : struct, IReader<T>
    {
        Mass = reader.Get(MultiplierRecord.Mass);
        Value = reader.Get(MultiplierRecord.Value);
        Continued = reader.Get(MultiplierRecord.Continued);
        Searching = reader.Get(MultiplierRecord.Unsolved);
        Lambda.Read(reader, MultiplierRecord.Lambda);
        Step.Read(reader, MultiplierRecord.Lambda + TTuple.Length);
        Stride = reader.Get(Length - 2);
        Promise = reader.Get(Length - 1);
    }

    [MethodImpl(Inline)]
    public void Write<TWriter>(in TWriter writer)
        where TWriter : struct, IWriter<T>
    {
        writer.Put(MultiplierRecord.Mass, Mass);
        writer.Put(MultiplierRecord.Value, Value);
        writer.Put(MultiplierRecord.Continued, Continued);
        writer.Put(MultiplierRecord.Unsolved, Searching);
        Lambda.Write(writer, MultiplierRecord.Lambda);
        Step.Write(writer, MultiplierRecord.Lambda + TTuple.Length);
        writer.Put(Length - 2, Stride);
        writer.Put(Length - 1, Promise);
    }

    /// <summary>The λ at which the next pass is to be taken.</summary>
    [MethodImpl(Inline)]
    public readonly TTuple Trial()
    {
        TTuple trial = Lambda;
        trial.AddScaled(Stride, Step);
        return trial;
    }

    /// <summary>Starts from λ = 0 with the step that the neighbourhood's moments suggest.</summary>
    public void Open(ref LocalSums<T, TTuple, TTriangle> moments, T minusGamma)
    {
        T variance = moments.Curvature.First;
        this = default;
        Mass = moments.Level;
        Searching = T.Of(1);
        Stride = T.Of(1);
        Step = moments.NewtonStep(Lambda);
        if (TTuple.Length == 1)
            Step.Scale(OpeningFactor(ref moments, variance, minusGamma));
        Promise = Step.Dot(moments.Gradient);
    }

    /// <summary>Takes in the sums at <see cref="Trial"/>, and either moves there or shortens the step.</summary>
    /// <remarks>Lanes cannot branch apart, so each condition is a number: 1 for true, and 0 for false.</remarks>
    public void Advance(ref LocalSums<T, TTuple, TTriangle> sums)
    {
        T half = T.Of(0.5);

        // The function along the line of the present step, at the trial.
        T slope = Step.Dot(sums.Gradient);
        T bend = sums.Curvature.Quadratic(Step);

        // The step from the trial on. The decrement is twice the gain that it should bring.
        TTuple trial = Trial();
        TTuple next = sums.NewtonStep(trial);
        T decrement = T.Abs(next.Dot(sums.Gradient));

        T finished = IsLastStep(decrement, sums.Level);
        T accepted = HasGained(sums.Level, slope, finished) * Searching;
        T shorter = ShorterStride(slope, bend);

        // The last step is taken unseen, and its gain is added to the value.
        trial.AddScaled(finished, next);
        T value = T.MultiplyAdd(finished * half, decrement, sums.Level);

        // Lanes that accept move to the trial. The others stay, and try a shorter stride.
        Lambda.TakeIfLess(half, accepted, trial);
        Step.TakeIfLess(half, accepted, next);
        Value = T.IfLess(half, accepted, value, Value);
        Continued = T.IfLess(half, accepted, sums.Extra, Continued);
        Promise = T.IfLess(half, accepted, decrement, Promise);
        Searching -= accepted * finished;
        Stride = Searching * T.IfLess(half, accepted, T.Of(1), shorter);
    }

    // For one moment, reverting the series of ρ′ to third order usually leaves a single pass to do.
    [MethodImpl(Inline)]
    private T OpeningFactor(ref LocalSums<T, TTuple, TTriangle> moments, T variance, T minusGamma)
    {
        T lambda = Step.First;
        T factor = (T.Of(1) + minusGamma) * lambda / variance;
        T skew = T.Of(0.5) * factor * moments.Extra;
        T tail = T.Of(1.0 / 6) * factor * (T.Of(1) + minusGamma + minusGamma) * lambda * moments.Fourth;
        T correction = skew + T.Of(2) * skew * skew - tail;
        T size = T.Abs(skew) + T.Abs(tail);
        return T.IfLess(size, T.Of(LargestCorrection), T.Of(1) + correction, T.Of(1));
    }

    // A step that is taken unseen leaves an error of order decrement^1.5 in the value.
    [MethodImpl(Inline)]
    private readonly T IsLastStep(T decrement, T level)
    {
        T relative = decrement / Mass;
        T scale = T.Min(T.Abs(level) / Mass, T.Of(LargestScale));
        T share = T.Of(T.IsSingle ? 1e-7 : 1e-13);
        T floor = T.Of(T.IsSingle ? 1e-17 : 1e-32);
        T tolerance = T.MultiplyAdd(scale, share, floor);
        return T.IfLess(relative * T.Sqrt(relative), tolerance, T.Of(1), T.Of(0));
    }

    // The function is concave, so a slope that still points onwards proves a gain even when rounding hides it.
    [MethodImpl(Inline)]
    private readonly T HasGained(T level, T slope, T finished)
    {
        T required = T.MultiplyAdd(Stride * T.Of(LeastShareOfPromise), Promise, Value);
        T provenOtherwise = T.IfLess(T.Of(0), slope, T.Of(1), finished);
        return T.IfLess(required, level, T.Of(1), provenOtherwise);
    }

    // From beyond a barrier, Newton's step along the line lands on its edge. Halving guards the later tries.
    [MethodImpl(Inline)]
    private readonly T ShorterStride(T slope, T bend)
    {
        T back = Stride + slope / bend;
        T longest = Stride * T.IfLess(Stride, T.Of(1), T.Of(0.5), T.Of(1));
        T fallback = longest * T.Of(0.5);
        T backIfPositive = T.IfLess(T.Of(0), back, back, fallback);
        return T.IfLess(back, longest, backIfPositive, fallback);
    }
}
