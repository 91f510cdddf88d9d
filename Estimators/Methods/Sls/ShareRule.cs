using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Sls;

/// <param name="Share">The bandwidth, over the index's standard deviation.</param>
/// <param name="IsFlat">The index explains no more of the outcome than chance would.</param>
internal sealed record ShareChoice(double Share, bool IsFlat);

/// <summary>
/// The automatic bandwidth: the index's width times (q·noise / (n·signal))^(1/5), for q parameters. The ratio is
/// about the squared error of the index's direction. The less certain that is, the more room θ has to chase noise,
/// and the wider the bandwidth must be to stop it.
/// </summary>
internal sealed class ShareRule
{
    // With fewer distinct rows than this for each parameter, they cannot predict each other.
    private const int LeastDistinctPerParameter = 20;

    // One parameter cannot gather noise from several directions, so bias is the greater risk, and it counts for less.
    private const double LoneParameter = 1.0 / 3;

    private const double FlatTestLevel = 0.01;
    private const double MostSignalLost = 1.0 / 3;
    private const double Narrowing = 0.8;

    // The noise is that of the best fit among these multiples of the normal-reference bandwidth.
    private static readonly double[] Trials = [0.35, 0.7, 1.4];

    private readonly IndexFunction _index;
    private readonly Kernel _kernel;
    private readonly SlsCriterion _distinct;
    private readonly double[] _weights;
    private readonly double _variance;

    public ShareRule(Run run, SlsSample sample, Kernel kernel)
    {
        SlsSample distinct = Merged(sample);
        _index = sample.Index;
        _kernel = kernel;
        _distinct = new(run, distinct, Kernel.Gaussian, bandwidth: null);
        _weights = distinct.Outer.Times(1 / distinct.Outer.Sum());

        double mean = _weights.Dot(distinct.Outcome);
        _variance = MeanSquare(Array.ConvertAll(distinct.Outcome, y => y - mean));
    }

    public ShareChoice At(Vector theta)
    {
        double[] index = _distinct.Sample.Index.Values(theta);
        double spread = index.Spread();
        double reference = spread * Math.Pow(index.Length, -Shares.Rate);
        if (!double.IsNormal(reference))
            return new(Shares.ForKernel(1, _kernel), IsFlat: true);

        double[] errors = Trials.Select(trial => ErrorsAt(index, trial * reference)).MinBy(MeanSquare)!;
        double noise = MeanSquare(errors);
        double[] weightedErrors = errors.Times(_weights);
        double noiseOverRows = weightedErrors.Dot(weightedErrors);

        // Each regressor explains some noise, and adds as much error to a prediction.
        int regressors = theta.Count + 1;
        double explained = _variance - noise;
        double signal = explained - 2 * regressors * noiseOverRows;
        bool isFlat =
            !(explained > 0) || Distributions.ChiSquareTail(explained / noiseOverRows, regressors) > FlatTestLevel;

        double parameters = theta.Count == 1 ? LoneParameter : theta.Count;
        double uncertainty = signal > 0 ? Math.Min(parameters * noiseOverRows / signal, 1) : 1;
        double bandwidth = Width(index, spread, theta.Count) * Math.Pow(uncertainty, Shares.Rate);
        if (!isFlat && signal > 0)
            bandwidth = Narrowed(index, bandwidth, Trials[0] * reference, noise + MostSignalLost * explained);

        double[] onAllRows = _index.Values(theta);
        double share = Shares.ForKernel(bandwidth / onAllRows.StandardDeviation(), _kernel);
        return new(Math.Max(share, Shares.Narrowest(onAllRows, _kernel)), isFlat);
    }

    // Rows with equal regressors become one, with their mean outcome. Else copies would predict each other, and the
    // noise would seem to be none.
    private static SlsSample Merged(SlsSample sample)
    {
        Grouping cells = Grouping.Of(sample.Index.Regressors);
        bool areTooFew = cells.Count < LeastDistinctPerParameter * sample.Index.Names.Length;
        if (cells.Count == sample.Rows.Length || areTooFew)
            return sample;

        double[] inner = cells.Totals(sample.Inner);
        double[] means = cells.Totals(sample.Inner.Times(sample.Outcome)).Over(inner);
        SlsSample firsts = sample.Select(cells.FirstRows(), sample.Total);
        return firsts with { Outcome = means, Inner = inner, Outer = cells.Totals(sample.Outer) };
    }

    // Long tails swell the standard deviation, and a bandwidth that followed it would bias the bulk of the rows. But
    // the more parameters there are, the more they can chase noise in those sparse tails.
    private static double Width(double[] index, double spread, int parameters) =>
        Math.Min(index.StandardDeviation(), spread * Math.Pow(parameters, Shares.Rate));

    // A link that turns often would be smoothed away by a bandwidth that suits a plainer one.
    private double Narrowed(double[] index, double bandwidth, double narrowest, double mostLoss)
    {
        while (bandwidth > narrowest && MeanSquare(ErrorsAt(index, bandwidth)) > mostLoss)
            bandwidth *= Narrowing;
        return bandwidth;
    }

    private double[] ErrorsAt(double[] index, double bandwidth) => _distinct.Regress(index, bandwidth, []).Errors;

    private double MeanSquare(double[] column) => column.Times(_weights).Dot(column);
}
