namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>A function's value at one place.</summary>
internal sealed record Probe(double X, double Value);

/// <summary>Finds the values that a test does not reject.</summary>
internal static class Inversion
{
    /// <summary>Differences below this share of a value are rounding.</summary>
    public const double Flat = 1e-9;

    private const double GoldenShare = 0.3819660112501051;
    private const int GridPoints = 200;
    private const int MostSteps = 200;

    // Beyond the grid, the scan goes on by powers of ten of the scale.
    private const int FirstFarPower = 2;
    private const int LastFarPower = 7;

    // Each step towards a seed quarters the distance.
    private const int StepsToSeed = 12;

    /// <summary>
    /// Points that cover the whole line: even in the angle atan((θ − centre)/scale), in which a linear model's
    /// statistics are smooth right through infinity, and then ever closer to each seed.
    /// </summary>
    public static double[] WholeLine(double centre, double scale, double[] seeds)
    {
        List<double> points = [];
        for (int k = 1; k < GridPoints; k++)
            points.Add(centre + scale * double.TanPi((double)k / GridPoints - 0.5));

        for (int power = FirstFarPower; power <= LastFarPower; power++)
        {
            points.Add(centre - scale * Math.Pow(10, power));
            points.Add(centre + scale * Math.Pow(10, power));
        }

        foreach (double seed in seeds)
        {
            double reach = scale + Math.Abs(seed - centre);
            for (int step = -StepsToSeed; step <= StepsToSeed; step++)
                points.Add(seed + Math.Sign(step) * reach * Math.Pow(4, -Math.Abs(step)));
        }

        // The margin keeps the last far points, whatever their rounding.
        double farthest = 1.001 * Math.Pow(10, LastFarPower) * scale;
        return Ascending(points.FindAll(point => Math.Abs(point - centre) <= farthest));
    }

    /// <summary>
    /// The accepted set. Each turn of the p-value among the scan's points is followed to its extreme, which finds
    /// pieces and gaps narrower than their spacing. Each change of verdict is then bracketed.
    /// </summary>
    /// <param name="test">Where it is undefined, it counts as rejecting.</param>
    /// <param name="size">1 − level.</param>
    /// <param name="limits">The parameter's bounds, which may be infinite.</param>
    public static Interval[] Accepted(PointTest test, double size, Interval limits)
    {
        double Margin(double value)
        {
            double pValue = test.At(value).PValue;
            return double.IsNaN(pValue) ? -size : pValue - size;
        }

        double tolerance = test.Scan.Tolerance;
        double[] points = Within(test.Scan.Points(), limits);
        Probe[] scanned = Array.ConvertAll(points, point => new Probe(point, Margin(point)));
        List<Probe> known = [.. scanned];
        known.AddRange(Extremes(Margin, scanned, Flat * size, Math.Sqrt(tolerance)));
        known.Sort((a, b) => a.X.CompareTo(b.X));

        List<Interval> set = [];
        double start = limits.Low;
        for (int k = 1; k < known.Count; k++)
        {
            if (IsAccepted(known[k]) == IsAccepted(known[k - 1]))
                continue;

            double end = Bracket(Margin, known[k - 1], known[k], tolerance);
            if (IsAccepted(known[k]))
                start = end;
            else
                set.Add(new(start, end));
        }

        if (IsAccepted(known[^1]))
            set.Add(new(start, limits.High));
        return [.. set];
    }

    /// <summary>
    /// The lowest point of side·function near a point that is lower than its neighbours, by golden section. It stops
    /// once the sign has changed.
    /// </summary>
    public static Probe Follow(
        Func<double, double> function,
        double side,
        Interval around,
        Probe best,
        double tolerance
    )
    {
        double low = around.Low;
        double high = around.High;
        double narrowEnough = tolerance * (high - low);
        while (high - low > narrowEnough && side * best.Value >= 0)
        {
            bool leftIsWider = best.X - low > high - best.X;
            double x = leftIsWider ? best.X - GoldenShare * (best.X - low) : best.X + GoldenShare * (high - best.X);
            Probe tried = new(x, function(x));
            if (x == best.X)
                break;

            Probe worse = tried;
            if (side * tried.Value < side * best.Value)
            {
                worse = best;
                best = tried;
            }

            if (worse.X < best.X)
                low = worse.X;
            else
                high = worse.X;
        }

        return best;
    }

    private static bool IsAccepted(Probe margin) => margin.Value >= 0;

    private static double[] Within(double[] points, Interval limits)
    {
        List<double> inside = [.. Array.ConvertAll(points, point => Math.Clamp(point, limits.Low, limits.High))];
        if (double.IsFinite(limits.Low))
            inside.Add(limits.Low);
        if (double.IsFinite(limits.High))
            inside.Add(limits.High);
        return Ascending(inside);
    }

    private static double[] Ascending(List<double> points)
    {
        points.Sort();
        List<double> distinct = [];
        foreach (double point in points)
        {
            if (distinct.Count == 0 || point != distinct[^1])
                distinct.Add(point);
        }

        return [.. distinct];
    }

    // Only a peak among rejections or a dip among acceptances can hide a change of verdict.
    private static List<Probe> Extremes(Func<double, double> margin, Probe[] scanned, double flat, double tolerance)
    {
        List<Probe> extremes = [];
        for (int k = 1; k + 1 < scanned.Length; k++)
        {
            double side = IsAccepted(scanned[k]) ? 1 : -1;
            double before = side * (scanned[k - 1].Value - scanned[k].Value);
            double after = side * (scanned[k + 1].Value - scanned[k].Value);
            Interval around = new(scanned[k - 1].X, scanned[k + 1].X);
            if (before >= 0 && after >= 0 && before + after > flat)
                extremes.Add(Follow(margin, side, around, scanned[k], tolerance));
        }

        return extremes;
    }

    // False position with the Illinois halving, and bisection at every third step in case the p-value is flat.
    private static double Bracket(Func<double, double> margin, Probe older, Probe newer, double tolerance)
    {
        double narrowEnough = tolerance * Math.Abs(newer.X - older.X);
        double smallEnough = 1e-3 * tolerance;
        for (int step = 1; step < MostSteps && Math.Abs(newer.X - older.X) > narrowEnough; step++)
        {
            double share = step % 3 == 0 ? 0.5 : older.Value / (older.Value - newer.Value);
            double x = older.X + (newer.X - older.X) * share;
            Probe tried = new(x, margin(x));
            if (Math.Abs(tried.Value) < smallEnough)
                return x;

            bool isSameSide = IsAccepted(tried) == IsAccepted(newer);
            older = isSameSide ? new(older.X, older.Value / 2) : newer;
            newer = tried;
        }

        return newer.X;
    }
}
