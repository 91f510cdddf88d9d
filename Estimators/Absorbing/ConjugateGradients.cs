using System.Runtime.Intrinsics;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>Solves the reduced system for a batch of columns. Each stops by itself, as its descent decides.</summary>
internal sealed class ConjugateGradients
{
    // Machine precision, with room for the several roundings in each term.
    private const double RelativeRounding = 4e-16;

    private readonly Batch _batch;
    private readonly Descent[] _descents = new Descent[Batch.Width];
    private Gradient _gradient;

    public ConjugateGradients(Batch batch)
    {
        _batch = batch;
        Effects = new Four[batch.System.Cells.LevelCount];
        _gradient = batch.GradientAt(Effects);
        for (int lane = 0; lane < Batch.Width; lane++)
            _descents[lane] = new Descent(_gradient.Squares[lane]);
    }

    /// <summary>x, the effect of each level.</summary>
    public Four[] Effects { get; }

    public bool IsSolved => Array.TrueForAll(_descents, descent => descent.IsSolved);

    public int Iterations => _descents.Max(descent => descent.Iterations);

    /// <summary>Goes on from the present effects with the columns that are not yet solved.</summary>
    public void Run(IPreconditioner preconditioner)
    {
        Four[] gradient = _gradient.Values;
        Four[] scaled = new Four[Effects.Length];
        Four[] direction = new Four[Effects.Length];
        Four[] product = new Four[Effects.Length];

        Four noise = Slope(preconditioner, RoundingErrors(_gradient.TermSizes), scaled);
        Four slope = Slope(preconditioner, gradient, direction);
        for (int lane = 0; lane < Batch.Width; lane++)
            _descents[lane].Start(slope[lane], noise[lane], preconditioner.MostSlowSteps);

        while (Array.Exists(_descents, descent => descent.IsRunning))
        {
            _batch.Multiply(direction, product);
            Four stride = EachLane(Lanes.Dot(direction, product), (descent, curvature) => descent.Stride(curvature));
            Lanes.Add(Effects, stride, direction);
            Lanes.Add(gradient, -stride, product);
            slope = Slope(preconditioner, gradient, scaled);
            Four carried = EachLane(slope, (descent, newSlope) => descent.Turn(newSlope));
            Lanes.ScaleAndAdd(direction, carried, scaled);
        }

        // The running gradient drifts from the true one, so the verdict rests on one taken afresh from the data.
        _gradient = _batch.GradientAt(Effects);
        slope = Slope(preconditioner, _gradient.Values, scaled);
        for (int lane = 0; lane < Batch.Width; lane++)
            _descents[lane].Judge(slope[lane]);
    }

    // r'Pr, leaving Pr in the last argument.
    private static Four Slope(IPreconditioner preconditioner, Four[] gradient, Four[] scaled)
    {
        preconditioner.Apply(gradient, scaled);
        return Lanes.Dot(gradient, scaled);
    }

    // A likeness of what rounding adds to the gradient.
    private static Four[] RoundingErrors(Four[] termSizes)
    {
        Four[] errors = new Four[termSizes.Length];
        for (int level = 0; level < errors.Length; level++)
        {
            double sign = Sampling.Mix((ulong)level) % 2 == 0 ? 1 : -1;
            errors[level] = termSizes[level] * (sign * RelativeRounding);
        }

        return errors;
    }

    private Four EachLane(Four values, Func<Descent, double, double> function)
    {
        Four results = Four.Zero;
        for (int lane = 0; lane < Batch.Width; lane++)
            results = results.WithElement(lane, function(_descents[lane], values[lane]));
        return results;
    }
}
