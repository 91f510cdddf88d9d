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
/// <remarks>Its first fields lie in the order of <see cref="MultiplierRecord"/>, so an engine can copy them out.</remarks>
internal struct NewtonState<T, TTuple, TTriangle>
    where T : unmanaged, ILanes<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
    where TTriangle : unmanaged, ITriangle<T, TTuple>
{
    public T Mass,
        Value,
        Continued;

    /// <summary>1 while the lane is still searching, then 0.</summary>
    public T Searching;

    public TTuple Lambda,
        Step;

    /// <summary>The share of <see cref="Step"/> on trial, and the gain that the whole step promises.</summary>
    public T Stride,
        Promise;

    public static int Length
    {
        [MethodImpl(Inline)]
        get => MultiplierRecord.Lambda + 2 * TTuple.Length + 2;
    }

    [MethodImpl(Inline)]
    public void Read<TReader>(in TReader reader)
        where TReader : struct, IReader<T>
    {
        (Mass, Value) = (reader.Get(MultiplierRecord.Mass), reader.Get(MultiplierRecord.Value));
        (Continued, Searching) = (reader.Get(MultiplierRecord.Continued), reader.Get(MultiplierRecord.Unsolved));
        Lambda.Read(reader, MultiplierRecord.Lambda);
        Step.Read(reader, MultiplierRecord.Lambda + TTuple.Length);
        (Stride, Promise) = (reader.Get(Length - 2), reader.Get(Length - 1));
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
        Searching = Stride = T.Of(1);
        Step = moments.NewtonStep(Lambda);
        if (TTuple.Length == 1)
        {
            // Reverting the series of ρ′ to third order usually leaves a single pass to do.
            T lambda = Step.First,
                factor = (T.Of(1) + minusGamma) * lambda / variance;
            T skew = T.Of(0.5) * factor * moments.Extra;
            T tail = T.Of(1.0 / 6) * factor * (T.Of(1) + minusGamma + minusGamma) * lambda * moments.Fourth;
            T correction = skew + T.Of(2) * skew * skew - tail;
            Step.Scale(T.IfLess(T.Abs(skew) + T.Abs(tail), T.Of(0.2), T.Of(1) + correction, T.Of(1)));
        }

        Promise = Step.Dot(moments.Gradient);
    }

    /// <summary>Takes in the sums at <see cref="Trial"/>, and either moves there or shortens the step.</summary>
    public void Advance(ref LocalSums<T, TTuple, TTriangle> sums)
    {
        T zero = T.Of(0),
            one = T.Of(1),
            half = T.Of(0.5);
        T slope = Step.Dot(sums.Gradient),
            bend = sums.Curvature.Quadratic(Step);
        TTuple trial = Trial();
        TTuple next = sums.NewtonStep(trial);
        T decrement = T.Abs(next.Dot(sums.Gradient));

        // The last step is taken unseen. That leaves an error of order decrement^1.5 in the value.
        T relative = decrement / Mass;
        T tolerance = T.MultiplyAdd(
            T.Min(T.Abs(sums.Level) / Mass, T.Of(1e-3)),
            T.Of(T.IsSingle ? 1e-7 : 1e-13),
            T.Of(T.IsSingle ? 1e-17 : 1e-32)
        );
        T finished = T.IfLess(relative * T.Sqrt(relative), tolerance, one, zero);

        // The function is concave, so a slope that still points onwards proves a gain even when rounding hides it.
        T gained = T.IfLess(
            T.MultiplyAdd(Stride * T.Of(1e-4), Promise, Value),
            sums.Level,
            one,
            T.IfLess(zero, slope, one, finished)
        );
        T accepted = gained * Searching;

        // From beyond a barrier, Newton's step along the line lands on its edge. Halving guards the later tries.
        T back = Stride + slope / bend,
            longest = Stride * T.IfLess(Stride, one, half, one);
        T shorter = T.IfLess(back, longest, T.IfLess(zero, back, back, longest * half), longest * half);

        trial.AddScaled(finished, next);
        Lambda.TakeIfLess(half, accepted, trial);
        Step.TakeIfLess(half, accepted, next);
        Value = T.IfLess(half, accepted, T.MultiplyAdd(finished * half, decrement, sums.Level), Value);
        Continued = T.IfLess(half, accepted, sums.Extra, Continued);
        Promise = T.IfLess(half, accepted, decrement, Promise);
        Searching -= accepted * finished;
        Stride = Searching * T.IfLess(half, accepted, one, shorter);
    }
}
