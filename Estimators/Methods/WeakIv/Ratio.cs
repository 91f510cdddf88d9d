using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>What a t statistic is compared with. It is positive when the truth lies below the null.</summary>
/// <param name="Alternative">Which tails reject.</param>
/// <param name="Degrees">Those of Student's t; null for the normal distribution.</param>
/// <param name="Spread">The root of the variance's small-sample factor.</param>
internal sealed record Tails(Alternative Alternative, double? Degrees = null, double Spread = 1)
{
    public double PValue(double t) =>
        Alternative switch
        {
            Alternative.Less => Above(t),
            Alternative.Greater => Above(-t),
            _ => 2 * Above(Math.Abs(t)),
        };

    public double Critical(double size)
    {
        double tail = Alternative == Alternative.TwoSided ? size / 2 : size;
        if (Degrees is { } degrees)
            return Spread * Distributions.StudentCritical(tail, degrees);
        return Spread * Distributions.NormalCritical(tail);
    }

    private double Above(double t) =>
        Degrees is { } degrees ? Distributions.StudentTail(t / Spread, degrees) : Distributions.NormalTail(t / Spread);
}

/// <summary>Constant + 2·Half·δ + Square·δ².</summary>
internal sealed record Parabola(double Constant, double Half, double Square)
{
    /// <summary>The form (1, δ) matrix (1, δ)'. A 1 × 1 matrix gives a constant.</summary>
    public static Parabola Of(Matrix matrix) =>
        matrix.RowCount == 1 ? new(matrix[0, 0], 0, 0) : new(matrix[0, 0], matrix[0, 1], matrix[1, 1]);

    public double At(double shift) => Constant + shift * (2 * Half + shift * Square);

    /// <summary>Its zeros, without cancellation. One that does not exist is not finite.</summary>
    public double[] Roots()
    {
        double larger = -(Half + Math.CopySign(Math.Sqrt(Half * Half - Square * Constant), Half));
        return [larger / Square, Constant / larger];
    }
}

/// <summary>t(δ) = (Level + Slope·δ)/√v(δ), where v is the largest of some parabolas.</summary>
internal sealed record Ratio(double Level, double Slope, Parabola[] Variances, Tails Tails)
{
    public Verdict At(double shift)
    {
        double variance = 0;
        foreach (Parabola candidate in Variances)
            variance = Math.Max(variance, candidate.At(shift));
        if (!(variance > 0))
            return Verdict.Undefined;

        double t = (Level + Slope * shift) / Math.Sqrt(variance);
        return new(t, Tails.PValue(t));
    }

    /// <summary>Every δ at which t is critical or zero, or a variance is zero. A set can end nowhere else.</summary>
    public double[] Crossings(double size)
    {
        double critical = Tails.Critical(size);
        double square = critical * critical;
        List<double> crossings = [-Level / Slope];
        foreach (Parabola variance in Variances)
        {
            Parabola excess = new(
                Level * Level - square * variance.Constant,
                Level * Slope - square * variance.Half,
                Slope * Slope - square * variance.Square
            );
            crossings.AddRange(excess.Roots());
            crossings.AddRange(variance.Roots());
        }

        return [.. crossings.FindAll(double.IsFinite)];
    }
}
