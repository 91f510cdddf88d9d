using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Support;

/// <summary>
/// The engines' operations as their definitions read: scalar, dense, and sharing no code with the product.
/// </summary>
internal static class Plain
{
    public static double Shape(Kernel kernel, double u) =>
        kernel switch
        {
            Kernel.Gaussian => Math.Exp(-u * u / 2),
            Kernel.Epanechnikov => Math.Max(1 - u * u, 0),
            Kernel.Biweight => Math.Pow(Math.Max(1 - u * u, 0), 2),
            Kernel.Triangular => Math.Max(1 - Math.Abs(u), 0),
            Kernel.Laplace => Math.Exp(-Math.Abs(u)),
            Kernel.Logistic => Math.Pow(Math.Cosh(u / 2), -2),
            _ => Math.Pow(1 + u * u / 5, -3),
        };

    public static double Slope(Kernel kernel, double u)
    {
        double shape = Shape(kernel, u);
        if (shape == 0)
            return 0;
        double logSlope = kernel switch
        {
            Kernel.Gaussian => -u,
            Kernel.Epanechnikov => -2 * u / (1 - u * u),
            Kernel.Biweight => -4 * u / (1 - u * u),
            Kernel.Triangular => -Math.Sign(u) / (1 - Math.Abs(u)),
            Kernel.Laplace => -Math.Sign(u),
            Kernel.Logistic => -Math.Tanh(u / 2),
            _ => -6 * u / (5 + u * u),
        };
        return shape * logSlope;
    }

    public static double Weight(Kernel kernel, PairWeight weight, double[][] x, double bandwidth, int i, int j)
    {
        double product = 1;
        foreach (double[] column in x)
        {
            double u = (column[i] - column[j]) / bandwidth;
            product *= weight switch
            {
                PairWeight.Kernel => Shape(kernel, u),
                PairWeight.Squared => Math.Pow(Shape(kernel, u), 2),
                PairWeight.Slope => Slope(kernel, u),
                PairWeight.Below => u >= 0 ? 1 : 0,
                _ => u <= 0 ? 1 : 0,
            };
        }

        return product;
    }

    /// <summary>ρ, ρ′ and −ρ″, continued by a parabola outside the divergence's interval.</summary>
    public static (double Value, double Slope, double Bend) Rho(Divergence divergence, double v)
    {
        double gamma = divergence.Gamma;
        double inside = Math.Clamp(v, divergence.Low, divergence.High);
        double beyond = v - inside;
        double t = 1 - gamma * inside;
        double slope = gamma == 0 ? Math.Exp(-inside) : Math.Pow(t, 1 / gamma);
        double bend = slope / t;
        double value = gamma == -1 ? Math.Log(t) : (1 - slope * t) / (gamma + 1);
        return (value + slope * beyond - bend * beyond * beyond / 2, slope - bend * beyond, bend);
    }

    public static double Dot(double[][] a, int i, double[][] b, int j) =>
        a.Select((column, c) => column[i] * b[c][j]).Sum();

    public static double Sum(int count, Func<int, double> term) => Enumerable.Range(0, count).Sum(term);
}
