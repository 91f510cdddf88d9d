using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The leave-one-out kernel regression of the outcome on an index, with its derivatives.</summary>
internal sealed class IndexRegression
{
    // Each direction takes two columns, and eight fill a vector.
    private const int DirectionsAtOnce = 4;

    // As a share of a typical row's weight. Dividing by less would swamp the other rows' sums in rounding.
    private const double LeastMass = 1e-3;

    private readonly double _bandwidth;
    private readonly double[] _weights;

    // W (y − ȳ), then Σ_j k_ij W_j, and then Ê − ȳ. Taking out the mean keeps the sums from cancelling.
    private readonly double[] _weighted;
    private readonly double[] _mass;
    private readonly double[] _centred;

    /// <param name="smoother">Smooths over the index.</param>
    /// <param name="bandwidth">The smoother's.</param>
    /// <param name="sample">The outcome and its weights.</param>
    /// <param name="directions">Columns along which the index can move.</param>
    public IndexRegression(Smoother smoother, double bandwidth, SlsSample sample, double[][] directions)
    {
        double[] y = sample.Outcome;
        double mean = y.Average();
        _bandwidth = bandwidth;
        _weights = sample.Inner;
        _weighted = Columns.Of(y.Length, i => _weights[i] * (y[i] - mean));

        double[][] sums = smoother.Sums([_weights, _weighted], leaveOut: true);
        _mass = sums[0];
        _centred = Columns.Of(y.Length, i => _mass[i] > 0 ? sums[1][i] / _mass[i] : 0);
        Errors = Columns.Of(y.Length, i => y[i] - (_mass[i] > 0 ? _centred[i] + mean : WorstFit(y[i], sample.Range)));
        Slopes = directions.Length == 0 ? [] : SlopesAlong(smoother, directions);
    }

    /// <summary>y − Ê.</summary>
    public double[] Errors { get; }

    /// <summary>For each direction, the derivative of Ê along it.</summary>
    public double[][] Slopes { get; }

    /// <summary>How many rows had no neighbour.</summary>
    public int Empty => _mass.Count(mass => !(mass > 0));

    /// <summary>
    /// What each row j gains for the others by being their neighbour: Σ_i T_i W_i (y_i − Ê_i) W_j ∂Ê_i/∂W_j.
    /// </summary>
    public double[] Gains(Smoother smoother, double[] outer)
    {
        double least = LeastMass * _weights.Average();
        double[] needs = Columns.Of(outer.Length, i => outer[i] * Errors[i] / (_mass[i] + least));
        double[][] sums = smoother.Sums([needs, needs.Times(_centred)], leaveOut: true);
        return Columns.Of(outer.Length, j => _weighted[j] * sums[0][j] - _weights[j] * sums[1][j]);
    }

    // A row without neighbours gets this, so that a search cannot gain by isolating rows.
    private static double WorstFit(double y, Interval range) =>
        y <= 0.5 * (range.Low + range.High) ? range.High : range.Low;

    // Along v, the derivative is v_i P_i(1) − P_i(v), with P_i(v) = Σ_j k′_ij W_j (y_j − Ê_i) v_j / (h Σ_j k_ij W_j).
    private double[][] SlopesAlong(Smoother smoother, double[][] directions)
    {
        double[] ones = Columns.Constant(_mass.Length, 1);
        double[][] moves = [ones, .. Array.ConvertAll(directions, direction => direction.Centred())];
        List<double[]> pulls = [];
        foreach (double[][] some in moves.Chunk(DirectionsAtOnce))
            pulls.AddRange(Pulls(smoother, some));

        double[] own = pulls[0];
        for (int k = 1; k < moves.Length; k++)
        {
            double[] move = moves[k];
            double[] pull = pulls[k];
            for (int i = 0; i < pull.Length; i++)
                pull[i] = move[i] * own[i] - pull[i];
        }

        return [.. pulls[1..]];
    }

    private double[][] Pulls(Smoother smoother, double[][] moves)
    {
        List<double[]> columns = [];
        foreach (double[] move in moves)
        {
            columns.Add(_weights.Times(move));
            columns.Add(_weighted.Times(move));
        }

        double[][] sums = smoother.Sums([.. columns], PairWeight.Slope, leaveOut: true);
        double[][] pulls = new double[moves.Length][];
        for (int k = 0; k < moves.Length; k++)
        {
            double[] plain = sums[2 * k];
            double[] pull = sums[2 * k + 1];
            for (int i = 0; i < pull.Length; i++)
                pull[i] = _mass[i] > 0 ? (pull[i] - _centred[i] * plain[i]) / _mass[i] / _bandwidth : 0;
            pulls[k] = pull;
        }

        return pulls;
    }
}
