using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// A moment that is linear in every parameter, with the controls removed: m = Moment + δ·Slope + Others·γ, where
/// δ = θ − Centre and γ belongs to the other endogenous regressors.
/// </summary>
/// <param name="Controls">What was removed.</param>
/// <param name="Centre">The θ at which the moment is least.</param>
/// <param name="Moment">m there.</param>
/// <param name="Slope">∂m/∂θ.</param>
/// <param name="Others">∂m/∂γ.</param>
internal sealed record LinearMoment(
    Partialling Controls,
    double Centre,
    double[] Moment,
    double[] Slope,
    double[][] Others
)
{
    // Each value costs nothing in n, so the ends of a set are found to the last digits.
    private const double Tolerance = 1e-12;

    /// <summary>The δ that changes the moment by its own size.</summary>
    public double Scale => Columns.RootMeanSquare(Moment) / Columns.RootMeanSquare(Slope);

    /// <summary>The same moment about its own centre, which keeps rounding errors small.</summary>
    public LinearMoment Centred()
    {
        double move = -Moment.Dot(Slope) / Slope.Dot(Slope);
        return this with { Centre = Centre + move, Moment = Moment.Copy().Add(move, Slope) };
    }

    /// <summary>A test of θ from one of δ.</summary>
    /// <param name="name">As the result names it.</param>
    /// <param name="atShift">The test of one δ.</param>
    /// <param name="seeds">Gives the δ near which the verdict may change, beyond those that a scan would find.</param>
    public PointTest Test(string name, Func<double, Verdict> atShift, Func<double[]> seeds)
    {
        double scale = Scale;
        double[] Points() => Inversion.WholeLine(Centre, scale, Array.ConvertAll(seeds(), seed => seed + Centre));
        return new(name, value => atShift(value - Centre), new(Centre, scale, Points, Tolerance));
    }
}
