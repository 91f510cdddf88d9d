using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Contract;

/// <summary>What the host needs to know of each kernel.</summary>
internal static class KernelFacts
{
    /// <summary>More than any <see cref="Key"/>.</summary>
    public const int Keys = 64;

    private const int KeysPerKernel = 8;

    private static readonly Func<double, double>?[] Profiles = new Func<double, double>?[Keys];

    public static bool IsCompact(this Kernel kernel) =>
        kernel is Kernel.Epanechnikov or Kernel.Biweight or Kernel.Triangular;

    /// <summary>The density at zero. Engines divide it out, so that a row's own weight is 1.</summary>
    public static double Peak(this Kernel kernel) =>
        kernel switch
        {
            Kernel.Gaussian => 1 / Math.Sqrt(2 * Math.PI),
            Kernel.Epanechnikov => 0.75,
            Kernel.Biweight => 15.0 / 16,
            Kernel.Triangular => 1,
            Kernel.Laplace => 0.5,
            Kernel.Logistic => 0.25,
            // Student's t with 5 degrees of freedom.
            _ => 8 / (3 * Math.PI * Math.Sqrt(5)),
        };

    /// <summary>The distance, in bandwidths, from which a weight is exactly zero in double precision.</summary>
    public static double Reach(this Kernel kernel) =>
        kernel switch
        {
            // Where exp(−u²/2) and exp(−|u|) fall below the least normal double.
            Kernel.Gaussian => 37.7,
            Kernel.Laplace or Kernel.Logistic => 710,
            Kernel.Student => double.PositiveInfinity,
            _ => 1,
        };

    /// <summary>A pair's weight in one dimension, as a function of target − source in bandwidths.</summary>
    public static Func<double, double> Profile(this Kernel kernel, PairWeight weight = PairWeight.Kernel)
    {
        int key = Key(kernel, weight);
        if (Profiles[key] is { } known)
            return known;

        Type shape = Specialize.Shape(typeof(DoubleLane), kernel, weight);
        Func<double, double> profile = Specialize.Create<IProfile>(typeof(ShapeProfile<>), shape).At;
        Profiles[key] = profile;
        return profile;
    }

    /// <summary>A place in a table of things made once for each kernel and weight, since reflection is slow.</summary>
    public static int Key(Kernel kernel, PairWeight weight) => KeysPerKernel * (int)kernel + (int)weight;

    private interface IProfile
    {
        double At(double u);
    }

    private sealed class ShapeProfile<TShape> : IProfile
        where TShape : struct, IShape<DoubleLane>
    {
        [MethodImpl(HotLoop)]
        public double At(double u) => TShape.Finish(TShape.Begin(new(u))).Value;
    }
}
