namespace GpuEstim.Engine.Arithmetic;

/// <summary>
/// Branch-free exp and log, good to about 1e-15 (2e-7 in single precision). The coefficients are Chebyshev fits.
/// ILGPU would turn the library versions into CORDIC loops many times as long. A GPU has instructions of its own for
/// single precision, which its engine puts in their place.
/// </summary>
internal static class Elementary<T>
    where T : unmanaged, ILanes<T>
{
    public const double Log2E = 1.4426950408889634;
    private const double Ln2 = 0.6931471805599453;
    private const double Root2 = 1.4142135623730951;

    // 2^52 and 2^23. From there on the spacing of numbers is 1, so a sum's low bits hold an integer.
    private const double DoubleShift = 4503599627370496;
    private const double SingleShift = 8388608;

    // An exponent field holds the exponent plus this.
    private const int DoubleBias = 1023;
    private const int SingleBias = 127;

    /// <summary>2^y for y below the overflow limit. It is exactly zero where it would be subnormal.</summary>
    [MethodImpl(Inline)]
    public static T Exp2(T y)
    {
        T power = SplitPower(y, out T rest);

        // 2^y = 2^rest · power, and 2^rest = 1 + rest · Exp2Ratio(rest).
        return T.MultiplyAdd(rest, Exp2Ratio(rest), T.Of(1)) * power;
    }

    /// <summary>2^y, and 2^y − 1 without cancellation near y = 0.</summary>
    [MethodImpl(Inline)]
    public static T Exp2(T y, out T lessOne)
    {
        T power = SplitPower(y, out T rest);

        // 2^y = power · (1 + growth). Near y = 0 the power is exactly 1, so power − 1 loses nothing.
        T growth = rest * Exp2Ratio(rest);
        lessOne = T.MultiplyAdd(growth, power, power - T.Of(1));
        return T.MultiplyAdd(growth, power, power);
    }

    /// <summary>log(1 + v) for v &gt; −1, without cancellation near v = 0.</summary>
    [MethodImpl(Inline)]
    public static T Log1P(T v)
    {
        // Write 1 + v as 2^exponent · mantissa. The factor √2 puts the mantissa between 1/√2 and √2.
        double shift = T.IsSingle ? SingleShift : DoubleShift;
        double bias = T.IsSingle ? SingleBias : DoubleBias;
        T root2 = T.Of(Root2);
        T exponent = T.ExponentField(T.MultiplyAdd(v, root2, root2)) - T.Of(shift + bias);

        // The scale is 2^−exponent. Where it is 1, v passes through without ever being added to 1.
        T scale = T.ShiftIntoExponent(T.Of(shift + bias) - exponent);
        T mantissaLessOne = T.MultiplyAdd(v, scale, scale - T.Of(1));

        // log(m) = 2·atanh(s) for s = (m − 1)/(m + 1), and that series is short.
        T s = T.Quotient(mantissaLessOne, mantissaLessOne + T.Of(2));
        return T.MultiplyAdd(exponent, T.Of(Ln2), s * AtanhRatio(s * s));
    }

    // Writes y as an integer plus a rest within ±½, and returns 2 to that integer.
    [MethodImpl(Inline)]
    private static T SplitPower(T y, out T rest)
    {
        T rounder = T.Of(T.IsSingle ? 1.5 * SingleShift + SingleBias : 1.5 * DoubleShift + DoubleBias);

        // At this floor the exponent field is zero, and so is the power.
        y = T.NotFarBelow(y, T.Of(T.IsSingle ? -SingleBias : -DoubleBias));

        // Adding 1.5·2^52 rounds y to an integer, and leaves its exponent field in the low bits.
        T shifted = y + rounder;
        rest = y - (shifted - rounder);
        return T.ShiftIntoExponent(shifted);
    }

    // (2^r − 1)/r on |r| ≤ ½, by Horner's rule.
    [MethodImpl(Inline)]
    private static T Exp2Ratio(T r)
    {
        T p;
        if (T.IsSingle)
        {
            p = T.MultiplyAdd(r, T.Of(0.0013381302537320797), T.Of(0.009666368515385448));
            p = T.MultiplyAdd(r, p, T.Of(0.05550381013796457));
            p = T.MultiplyAdd(r, p, T.Of(0.2402234903802036));
            return T.MultiplyAdd(r, p, T.Of(Ln2));
        }

        // Even and odd terms run side by side, which halves the chain of dependent steps.
        T square = r * r;
        T odd = T.MultiplyAdd(square, T.Of(7.070977866508138e-09), T.Of(1.3215451633221434e-06));
        p = T.MultiplyAdd(square, T.Of(1.0205905413765595e-07), T.Of(1.5252672924850737e-05));
        odd = T.MultiplyAdd(square, odd, T.Of(0.00015403530424776529));
        p = T.MultiplyAdd(square, p, T.Of(0.0013333558200794592));
        odd = T.MultiplyAdd(square, odd, T.Of(0.009618129107618665));
        p = T.MultiplyAdd(square, p, T.Of(0.05550410866465167));
        odd = T.MultiplyAdd(square, odd, T.Of(0.24022650695910075));
        p = T.MultiplyAdd(square, p, T.Of(0.6931471805599462));
        return T.MultiplyAdd(r, odd, p);
    }

    // 2·atanh(s)/s as a function of z = s², for z ≤ 0.0295, by Horner's rule.
    [MethodImpl(Inline)]
    private static T AtanhRatio(T z)
    {
        T p;
        if (T.IsSingle)
        {
            p = T.MultiplyAdd(z, T.Of(0.2958004616834698), T.Of(0.3998877843365016));
            p = T.MultiplyAdd(z, p, T.Of(0.6666668504478589));
            return T.MultiplyAdd(z, p, T.Of(2));
        }

        p = T.MultiplyAdd(z, T.Of(0.16621938471848074), T.Of(0.181401857729546));
        p = T.MultiplyAdd(z, p, T.Of(0.22222862463799167));
        p = T.MultiplyAdd(z, p, T.Of(0.2857142413663627));
        p = T.MultiplyAdd(z, p, T.Of(0.4000000001121182));
        p = T.MultiplyAdd(z, p, T.Of(0.6666666666666208));
        return T.MultiplyAdd(z, p, T.Of(2));
    }
}
