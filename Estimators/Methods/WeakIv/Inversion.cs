namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>A test of θ = value, for any value.</summary>
/// <param name="Name">As the result names it.</param>
/// <param name="At">The statistic and its p-value. Both are NaN where the statistic's variance is not positive.</param>
/// <param name="Seeds">Values at or near which the test's verdict may change, beyond those that a scan would find.</param>
/// <param name="Degrees">The degrees of freedom, if it is χ².</param>
internal sealed record PointTest(
    string Name,
    Func<double, (double Statistic, double PValue)> At,
    IEnumerable<double> Seeds,
    int? Degrees = null
);

/// <summary>Finds the values that a test does not reject.</summary>
internal static class Inversion
{
    private const double Golden = 0.3819660112501051,
        Farthest = 1e7;
    private const int GridPoints = 200;

    /// <summary>
    /// Points that cover the whole line: even in the angle atan((θ − centre)/scale), in which a linear model's statistics
    /// are smooth right through infinity, and then ever closer to each seed.
    /// </summary>
    public static double[] WholeLine(double centre, double scale, IEnumerable<double> seeds) =>
        [
            .. Enumerable
                .Range(1, GridPoints - 1)
                .Select(k => centre + scale * double.TanPi((double)k / GridPoints - 0.5))
                .Concat(
                    Enumerable
                        .Range(2, 6)
                        .SelectMany(power =>
                            new[] { centre - scale * Math.Pow(10, power), centre + scale * Math.Pow(10, power) }
                        )
                )
                .Concat(
                    seeds.SelectMany(seed =>
                        Enumerable
                            .Range(-12, 25)
                            .Select(k =>
                                seed + Math.Sign(k) * (scale + Math.Abs(seed - centre)) * Math.Pow(4, -Math.Abs(k))
                            )
                    )
                )
                .Where(value => Math.Abs(value - centre) <= 1.001 * Farthest * scale)
                .Distinct()
                .Order(),
        ];

    /// <summary>
    /// The accepted set. Each turn of the p-value among the points is followed to its extreme, which finds pieces and
    /// gaps narrower than their spacing, and each change of verdict is then bracketed down to <paramref name="tolerance"/>.
    /// </summary>
    /// <param name="pValue">NaN counts as a rejection.</param>
    /// <param name="size">1 − level.</param>
    /// <param name="points">In ascending order.</param>
    /// <param name="limits">What an end is called when the first or last point is accepted.</param>
    /// <param name="tolerance">Relative to the spacing of the points.</param>
    public static Interval[] Accepted(
        Func<double, double> pValue,
        double size,
        double[] points,
        Interval limits,
        double tolerance
    )
    {
        double Margin(double value) => pValue(value) is var p && double.IsNaN(p) ? -size : p - size;
        List<(double X, double Margin)> known = [.. points.Select(point => (point, Margin(point)))];
        for (int k = 1; k + 1 < points.Length; k++)
        {
            // Only a peak among rejections or a dip among acceptances can hide a change.
            double side = known[k].Margin >= 0 ? 1 : -1,
                before = side * (known[k - 1].Margin - known[k].Margin),
                after = side * (known[k + 1].Margin - known[k].Margin);
            if (before >= 0 && after >= 0 && before + after > 1e-9 * size)
                known.Add(Follow(Margin, side, points[k - 1], known[k], points[k + 1], Math.Sqrt(tolerance)));
        }

        known.Sort();
        List<Interval> set = [];
        double start = limits.Low;
        for (int k = 1; k < known.Count; k++)
        {
            if (known[k].Margin >= 0 == known[k - 1].Margin >= 0)
                continue;
            double end = Bracket(Margin, known[k - 1], known[k], tolerance);
            if (known[k].Margin >= 0)
                start = end;
            else
                set.Add(new(start, end));
        }

        return known[^1].Margin >= 0 ? [.. set, new(start, limits.High)] : [.. set];
    }

    /// <summary>The lowest point of side·function near a point that is lower than its neighbours, by golden section. It stops once the sign has changed.</summary>
    public static (double X, double Value) Follow(
        Func<double, double> function,
        double side,
        double low,
        (double X, double Value) best,
        double high,
        double tolerance
    )
    {
        for (double width = high - low; high - low > tolerance * width && side * best.Value >= 0; )
        {
            double x = best.X - low > high - best.X
                    ? best.X - Golden * (best.X - low)
                    : best.X + Golden * (high - best.X),
                value = function(x);
            if (x == best.X)
                break;
            (double X, double) worse = side * value < side * best.Value ? best : (x, value);
            best = side * value < side * best.Value ? (x, value) : best;
            (low, high) = worse.X < best.X ? (worse.X, high) : (low, worse.X);
        }

        return best;
    }

    // False position with the Illinois halving, and bisection at every third step in case the p-value is flat.
    private static double Bracket(
        Func<double, double> margin,
        (double X, double Margin) a,
        (double X, double Margin) b,
        double tolerance
    )
    {
        double width = Math.Abs(b.X - a.X);
        for (int step = 1; Math.Abs(b.X - a.X) > tolerance * width && step < 200; step++)
        {
            double x = a.X + (b.X - a.X) * (step % 3 == 0 ? 0.5 : a.Margin / (a.Margin - b.Margin)),
                value = margin(x);
            if (Math.Abs(value) < 1e-3 * tolerance)
                return x;
            (a, b) = (value >= 0 == b.Margin >= 0 ? (a.X, a.Margin / 2) : b, (x, value));
        }

        return b.X;
    }
}
