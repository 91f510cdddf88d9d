using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Criteria;

/// <summary>Ω_ij = R_i K_ij R_j, for smooth minimum distance.</summary>
/// <param name="neighborhoods">Gives K.</param>
/// <param name="moments">q.</param>
/// <param name="roots">R, if not the identity.</param>
/// <param name="keepDiagonal">Keep i = j, which biases the estimate a little but keeps the criterion positive.</param>
internal sealed class KernelWeighting(
    Neighborhoods neighborhoods,
    int moments,
    RowMatrices? roots = null,
    bool keepDiagonal = false
) : Weighting(moments)
{
    private double? _meanMass;

    /// <summary>
    /// 1 for the rows that are paired with themselves alone, with the weight of a whole neighbourhood.
    /// </summary>
    public double[]? Apart { get; init; }

    private double MeanMass => _meanMass ??= neighborhoods.AtRows(neighborhoods.Mass).Average();

    public override double[][] Apply(double[][] fields)
    {
        double[][] rooted = Rooted(fields);
        if (Apart is null)
            return Rooted(neighborhoods.RowSums(rooted, leaveOut: !keepDiagonal));

        double[] paired = Array.ConvertAll(Apart, apart => 1 - apart);
        double[][] sums = neighborhoods.RowSums(rooted.Times(paired), leaveOut: !keepDiagonal).Times(paired);
        for (int c = 0; c < sums.Length; c++)
            sums[c].Add(MeanMass, rooted[c].Times(Apart));
        return Rooted(sums);
    }

    public override double Unit(double[][] g) => MeanMass * base.Unit(Rooted(g));

    /// <summary>
    /// <see cref="Apply"/> for a caller that makes one pass, and gets the neighbourhoods' mass from it too.
    /// </summary>
    public double[][] ApplyFindingMass(double[][] fields)
    {
        if (neighborhoods.Smoothing.Anchors is not null)
            return Apply(fields);

        double[] ones = Columns.Constant(fields[0].Length, 1);
        double[][] sums = neighborhoods.Smoother.Sums([.. Rooted(fields), ones], leaveOut: !keepDiagonal);
        double ownWeight = keepDiagonal ? 0 : 1;
        neighborhoods.Mass = Array.ConvertAll(sums[^1], others => others + ownWeight);
        return Rooted(sums[..^1]);
    }

    /// <summary>What the terms with i = j would add to the criterion.</summary>
    public double Diagonal(double[][] g) => keepDiagonal ? 0 : 0.5 * Columns.SumOfSquares(Rooted(g));

    private double[][] Rooted(double[][] fields) => roots?.Apply(fields) ?? fields;
}
