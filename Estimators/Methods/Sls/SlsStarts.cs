using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>Where the search for θ may begin. The first is always followed, and the others are screened.</summary>
internal static class SlsStarts
{
    private const int PerParameter = 10;
    private const int MostScattered = 100;

    public static Vector[] Of(IndexProblem problem)
    {
        if (problem.At is { } point)
            return [point];

        Vector[] starts = problem.Index is LinearIndex linear ? Directions(problem, linear) : Scattered(problem);
        if (problem.Settings.Start.Count == 0)
            return starts;

        Vector given = ParameterNames.Overlay(starts[0], problem.Settings.Start, problem.Index.Names, $"[[Start]]");
        return [given, .. starts];
    }

    /// <summary>The least-squares direction, then some spread evenly once the regressors are standardised.</summary>
    public static Vector[] Directions(IndexProblem problem, LinearIndex index)
    {
        double[][] centred = Array.ConvertAll(index.Regressors, column => column.Centred());
        Symmetric gram = new(Columns.Cross(centred, centred));
        Vector leastSquares = gram.Inverse() * Columns.Project(centred, [problem.Outcome.Values]);

        Matrix root = gram.InverseRoot();
        Random random = new(problem.Run.Seed);
        List<Vector> starts = [index.Normalize(leastSquares)];
        for (int draw = 0; draw < Math.Min(PerParameter * centred.Length, MostScattered); draw++)
        {
            Vector normal = Vector.Build.Dense(centred.Length, _ => Sampling.Normal(random));
            starts.Add(index.Normalize(root * normal));
        }

        return [.. starts.FindAll(theta => double.IsFinite(theta.Sum()))];
    }

    // The model's start, and points around it.
    private static Vector[] Scattered(IndexProblem problem)
    {
        Vector start = Vector.Build.DenseOfArray(((IndexModel)problem.Model).Start);
        double spread = problem.Index.Values(start).StandardDeviation();
        double[][] slopes = problem.Index.Slopes(start);
        double[] scales = new double[start.Count];
        for (int k = 0; k < scales.Length; k++)
        {
            double natural = spread / slopes[k].StandardDeviation();
            scales[k] = Math.Max(Math.Abs(start[k]), double.IsNormal(natural) ? natural : 1);
        }

        Random random = new(problem.Run.Seed);
        List<Vector> starts = [start];
        for (int draw = 0; draw < Math.Min(PerParameter * (start.Count + 1), MostScattered); draw++)
            starts.Add(start.MapIndexed((k, value) => value + scales[k] * Sampling.Normal(random)));
        return [.. starts];
    }
}
