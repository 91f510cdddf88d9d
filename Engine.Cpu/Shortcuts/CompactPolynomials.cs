using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>The compact kernels as polynomials in u = target − source, by their coefficients from u⁰ up.</summary>
internal static class CompactPolynomials
{
    /// <summary>The weight on the side where u has the given sign.</summary>
    public static double[] Of(Kernel kernel, PairWeight weight, int sign)
    {
        double[] density = kernel switch
        {
            Kernel.Triangular => [1, -sign],
            Kernel.Epanechnikov => [1, 0, -1],
            _ => [1, 0, -2, 0, 1],
        };
        return weight switch
        {
            PairWeight.Slope => Derivative(density),
            PairWeight.Squared => Square(density),
            _ => density,
        };
    }

    private static double[] Derivative(double[] polynomial)
    {
        double[] derivative = new double[polynomial.Length - 1];
        for (int power = 1; power < polynomial.Length; power++)
            derivative[power - 1] = polynomial[power] * power;
        return derivative;
    }

    private static double[] Square(double[] polynomial)
    {
        double[] square = new double[2 * polynomial.Length - 1];
        for (int a = 0; a < polynomial.Length; a++)
        {
            for (int b = 0; b < polynomial.Length; b++)
                square[a + b] += polynomial[a] * polynomial[b];
        }

        return square;
    }
}
