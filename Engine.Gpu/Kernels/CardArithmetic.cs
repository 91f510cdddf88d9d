using System.Reflection;
using GpuEstim.Engine.Arithmetic;
using ILGPU;
using ILGPU.Algorithms;
using ILGPU.Frontend;
using ILGPU.Frontend.Intrinsic;
using ILGPU.Runtime.Cuda;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>
/// The few primitives of the shared arithmetic that a card does in its own way. ILGPU compiles each method here in
/// place of the one that it is listed beside, so every formula above them keeps one source.
/// </summary>
internal static class CardArithmetic
{
    private const float Ln2 = 0.6931472f;

    // A minimax fit of asinh(t/2)/t = ½ + a·t² + b·t⁴ up to |t| = 0.4, good to 1.1e-7 of itself.
    private const float LargestSquare = 0.16f;
    private const float SquareTerm = -0.020829648f;
    private const float FourthTerm = 0.002268428f;

    static CardArithmetic()
    {
        Replace(Elementary<SingleLane>.Log1P, Log1P);
        Replace<Func<SingleLane, SingleLane>>(Elementary<SingleLane>.Exp2, Exp2);
        Replace(EpanechnikovShape<SingleLane>.Begin, SquareLessOne);
        Replace(DoubleLane.Quotient, Quotient);
        Replace(DoubleLane.NotFarBelow, NotFarBelow);
        Replace(DoubleLane.Min, Min);
        Replace(DoubleLane.Max, Max);
        Replace(typeof(DoubleLane).GetMethod("op_Division")!, ((Delegate)Divide).Method);
    }

    /// <summary>Only in its fast mode does ILGPU write the card's instructions with no guard for subnormals.</summary>
    public static void Enable(Context.Builder builder)
    {
        builder.Math(MathMode.Fast).EnableAlgorithms();
        Instructions.Register(builder);
    }

    private static SingleLane Exp2(SingleLane y) => new(XMath.Exp2(y.AsFloat));

    // The card's logarithm has an absolute error of 2e-7. That would swamp a criterion, in which v is mostly tiny.
    private static SingleLane Log1P(SingleLane argument)
    {
        float v = argument.AsFloat;
        float sum = 1 + v;
        float far = XMath.Log2(sum) * Ln2;

        // t = v + v/(1 + v) is twice the hyperbolic sine of the logarithm, and its inverse has a short series.
        float t = v * XMath.Rcp(sum) + v;
        float square = t * t;
        float ratio = (square * FourthTerm + SquareTerm) * square + 0.5f;
        float near = t * ratio;
        return new(square < LargestSquare ? near : far);
    }

    // The next instruction takes the sign at no cost.
    private static SingleLane SquareLessOne(SingleLane u) => new(-Instructions.Saturate(-u.AsFloat, u.AsFloat, 1));

    private static DoubleLane Quotient(DoubleLane a, DoubleLane b)
    {
        if (!CudaAsm.IsSupported)
            return a / b;

        // The card's reciprocal has about 20 bits, and one step of third order triples them.
        double rough = XMath.Rcp(b.Value);
        double error = 1 - b.Value * rough;
        double correction = error * error + error;
        double reciprocal = rough * correction + rough;
        return new(a.Value * reciprocal);
    }

    private static DoubleLane Divide(DoubleLane a, DoubleLane b) => new(Instructions.Divide(a.Value, b.Value));

    // A card has no minimum of doubles, and spends several instructions on the rules for NaN. Here it gives b.
    private static DoubleLane Min(DoubleLane a, DoubleLane b) => DoubleLane.IfLess(a, b, a, b);

    private static DoubleLane Max(DoubleLane a, DoubleLane b) => DoubleLane.IfLess(b, a, a, b);

    // Read as unsigned integers, negative numbers lie above the positive ones, and grow with their size.
    private static DoubleLane NotFarBelow(DoubleLane a, DoubleLane floor)
    {
        if (!CudaAsm.IsSupported)
            return Max(a, floor);

        ulong bits = Interop.FloatAsInt(a.Value);
        ulong floorBits = Interop.FloatAsInt(floor.Value);
        uint upperHalf = XMath.Min((uint)(bits >> 32), (uint)(floorBits >> 32));
        return new(Interop.IntAsFloat(((ulong)upperHalf << 32) | (bits & uint.MaxValue)));
    }

    private static void Replace<TMethod>(TMethod shared, TMethod onCard)
        where TMethod : Delegate => Replace(shared.Method, onCard.Method);

    private static void Replace(MethodInfo shared, MethodInfo onCard) =>
        RemappedIntrinsics.AddRemapping(shared, (ref InvocationContext call) => call.Method = onCard);
}
