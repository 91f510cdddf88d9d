namespace GpuEstim.Engine.Cpu.Vectors;

/// <summary>The IEEE 754 layout of floats and doubles.</summary>
internal static class FloatBits
{
    // How many bits lie below the exponent.
    public const int SingleFraction = 23;
    public const int DoubleFraction = 52;

    // The bits of 2²³ as a float and of 2⁵² as a double. In each, the last bit of the fraction is worth exactly 1.
    public const uint TwoTo23 = 0x4B000000u;
    public const ulong TwoTo52 = 0x4330000000000000ul;
}
