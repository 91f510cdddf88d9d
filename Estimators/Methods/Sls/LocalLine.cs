using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>
/// A local linear regression on an index at some query points, and the weights that averages of it put on each y.
/// </summary>
internal sealed class LocalLine
{
    // Where the index is sparse, this share of a typical row one bandwidth away pulls the slope towards zero.
    private const double Ridge = 0.1;
    private const double LeastMassInRidges = 1e-9;
    private const double ReachInBandwidths = 2;
    private const double MostLeverage = 0.9;

    private readonly Run _run;
    private readonly KernelSpace _space;
    private readonly double[] _weights;

    // The rows and then the queries, unless those are the rows.
    private readonly double[] _position;
    private readonly int _firstQuery;

    // At each query, the neighbours' total weight, their mean position, and their sum of squares about it.
    private readonly double[] _mass;
    private readonly double[] _centre;
    private readonly double[] _spread;

    /// <param name="run">Does the sums.</param>
    /// <param name="link">The data, and the bandwidth.</param>
    /// <param name="queries">Values of the index; the rows' own unless given.</param>
    public LocalLine(Run run, LinkFunction link, double[]? queries = null)
    {
        double h = link.Bandwidth;
        double[] points = link.Index;
        if (queries is not null)
        {
            _firstQuery = points.Length;
            points = [.. points, .. link.Support.Supported(queries, ReachInBandwidths * h)];
        }

        _run = run;
        _weights = link.Weights;
        _space = KernelSpace.Line(points, link.Kernel, h);
        _position = points.Centred();

        double[] w = Padded(_weights, 0);
        double[] wy = Padded(_weights.Times(link.Outcome), 0);
        double[] wt = w.Times(_position);
        double[][] sums = SumsAtQueries([w, wt, wt.Times(_position), wy, wy.Times(_position)]);
        (double[] sumW, double[] sumT, double[] sumTT) = (sums[0], sums[1], sums[2]);
        (double[] sumY, double[] sumTY) = (sums[3], sums[4]);

        int count = sumW.Length;
        double ridge = Ridge * _weights.Average() * h * h;
        double leastMass = LeastMassInRidges * ridge / (h * h);
        _mass = Array.ConvertAll(sumW, mass => Math.Max(mass, leastMass));
        _centre = sumT.Over(_mass);
        _spread = Columns.Of(count, k => Math.Max(sumTT[k] - _centre[k] * sumT[k], 0) + ridge);
        Slope = Columns.Of(count, k => (sumTY[k] - _centre[k] * sumY[k]) / _spread[k]);
        Level = Columns.Of(count, k => sumY[k] / _mass[k] + Slope[k] * Offset(k));
    }

    public double[] Level { get; }

    public double[] Slope { get; }

    /// <summary>Each row's error, had it been left out of its own line. The queries must be the rows.</summary>
    public double[] LeaveOutErrors(double[] y)
    {
        double Leverage(int i) => _weights[i] * (1 / _mass[i] + Offset(i) * Offset(i) / _spread[i]);
        return Columns.Of(y.Length, i => (y[i] - Level[i]) / (1 - Math.Min(Leverage(i), MostLeverage)));
    }

    /// <summary>The weight on each y_j in Σ_k shares_k Level_k.</summary>
    public double[] LoadingsOfLevels(double[] shares)
    {
        double[] linear = Columns.Of(shares.Length, k => shares[k] * Offset(k) / _spread[k]);
        double[] constant = Columns.Of(shares.Length, k => shares[k] / _mass[k] - linear[k] * _centre[k]);
        return Loadings(constant, linear);
    }

    /// <summary>The weight on each y_j in Σ_k shares_k Slope_k.</summary>
    public double[] LoadingsOfSlopes(double[] shares)
    {
        double[] linear = shares.Over(_spread);
        double[] constant = Columns.Of(shares.Length, k => -linear[k] * _centre[k]);
        return Loadings(constant, linear);
    }

    // Query k puts the weight W_j k_kj (constant_k + linear_k t_j) on y_j.
    private double[] Loadings(double[] constant, double[] linear)
    {
        double[][] columns = [Padded(constant, _firstQuery), Padded(linear, _firstQuery)];
        double[][] sums = _run.With(_space, smoother => smoother.Sums(columns));
        return Columns.Of(_weights.Length, j => _weights[j] * (sums[0][j] + _position[j] * sums[1][j]));
    }

    private double[][] SumsAtQueries(double[][] columns)
    {
        double[][] sums = _run.With(_space, smoother => smoother.Sums(columns));
        return _firstQuery == 0 ? sums : Array.ConvertAll(sums, sum => sum[_firstQuery..]);
    }

    private double Offset(int query) => _position[_firstQuery + query] - _centre[query];

    private double[] Padded(double[] values, int first)
    {
        if (values.Length == _position.Length)
            return values;
        double[] padded = new double[_position.Length];
        values.CopyTo(padded, first);
        return padded;
    }
}
