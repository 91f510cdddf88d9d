using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// The Chebyshev expansion of a smooth kernel between two boxes one bandwidth wide, for each distance between them.
/// It depends on no data, so each is computed once, when first needed.
/// </summary>
internal sealed class BoxInteractions
{
    private const int LeastPointsPerBox = 8;

    // Further out than this, a double can barely tell one box from the next.
    private const double LargestCoordinate = 1e15;

    private readonly Func<double, double> _profile;
    private readonly double[]?[] _byOffset;

    public BoxInteractions(Kernel kernel, PairWeight weight)
    {
        _profile = kernel.Profile(weight);
        Reach = ReachOf(kernel);
        Order = kernel == Kernel.Student ? 20 : 16;
        _byOffset = new double[]?[2 * Reach + 1];
    }

    /// <summary>An even number of terms, enough for 1e-15 of the largest weight between the two boxes.</summary>
    public int Order { get; }

    /// <summary>In boxes.</summary>
    public int Reach { get; }

    public double OwnWeight => _profile(0);

    /// <summary>Whether the boxes hold enough points to pay, and the table covers each distance that matters.</summary>
    [MethodImpl(HotLoop)]
    public static bool Suit(Kernel kernel, Points points)
    {
        double[] x = points.Coordinates[0];
        int boxes = 1;
        for (int i = 1; i < x.Length; i++)
            boxes += Math.Floor(x[i]) != Math.Floor(x[i - 1]) ? 1 : 0;
        (double low, double high) = Points.Extent(x);

        bool crowded = boxes <= x.Length / LeastPointsPerBox;
        bool distinct = Math.Max(-low, high) < LargestCoordinate;

        // Student's tails never become negligible, so its table must span all the points.
        bool covered = kernel != Kernel.Student || high - low < ReachOf(kernel) - 1;
        return crowded && distinct && covered;
    }

    /// <summary>The coefficients for a box of targets that lies so many boxes above a box of sources.</summary>
    public double[] At(int offset) =>
        _byOffset[offset + Reach] ??= Chebyshev.Interaction(_profile, offset, halfWidth: 0.5, Order);

    // The Gaussian and logistic weights fall below 1e-30 within these distances.
    private static int ReachOf(Kernel kernel) =>
        kernel switch
        {
            Kernel.Gaussian => 13,
            Kernel.Logistic => 72,
            _ => 256,
        };
}
