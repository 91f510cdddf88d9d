namespace GpuEstim.Estimators.Figures;

/// <summary>How the estimates and their intervals move with the bandwidth.</summary>
internal static class PathFigure
{
    /// <summary>A panel for each of some coefficients, unless no fit on the path converged.</summary>
    public static Figure[] Of(IEnumerable<PathPoint> path, int[] coefficients, double level)
    {
        PathPoint[] points = [.. path.Where(point => point.Converged)];
        return points.Length == 0 ? [] : Array.ConvertAll(coefficients, k => Panel(points, k, level));
    }

    private static Figure Panel(PathPoint[] points, int coefficient, double level)
    {
        Coefficient[] along = Array.ConvertAll(points, point => point.Coefficients[coefficient]);
        double[] bandwidths = Array.ConvertAll(points, point => point.Bandwidth);
        double[] estimates = Array.ConvertAll(along, fit => fit.Estimate);
        double[] low = Array.ConvertAll(along, fit => fit.Interval!.Value.Low);
        double[] high = Array.ConvertAll(along, fit => fit.Interval!.Value.High);

        Layer band = new(Mark.Band, $"{Figure.Percent(level)} interval", bandwidths, low, high);
        Layer line = new(Mark.Line, "estimate", bandwidths, estimates);
        string name = along[0].Name;
        return new($"Bandwidth path of {name}", "bandwidth", name, [band, line]);
    }
}
