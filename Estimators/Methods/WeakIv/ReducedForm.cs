using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The regressions of the error u and the regressor Y on the instruments, and what their residuals give.
/// </summary>
internal sealed class ReducedForm
{
    // A first stage that leaves less than this share of the sum of squares is exact.
    private const double LeastShare = 1e-20;

    private readonly Vector _onError;
    private readonly Vector _onRegressor;
    private readonly Scores _residualScores;
    private readonly Matrix _precision;

    /// <param name="instruments">An orthonormal basis of Z.</param>
    /// <param name="error">u at δ = 0.</param>
    /// <param name="regressor">Y, so that the error is u − δY.</param>
    /// <param name="controls">What was removed from all three.</param>
    /// <param name="dependence">That of the robust variances.</param>
    public ReducedForm(
        Basis instruments,
        double[] error,
        double[] regressor,
        Partialling controls,
        Dependence dependence
    )
    {
        double[][] z = instruments.Vectors;
        double[][] residuals = [instruments.Residual(error), instruments.Residual(regressor)];
        double factor = dependence.Counting(z.Length + controls.Count(dependence)).Factor;
        _onError = Columns.Project(z, [error]);
        _onRegressor = Columns.Project(z, [regressor]);
        _residualScores = new(z, residuals, dependence, factor);

        Symmetric covariance = new(Columns.Cross(residuals, residuals));
        double unexplained = residuals[1].Dot(residuals[1]);
        _precision = covariance.Inverse();
        HasResiduals = covariance.IsPositiveDefinite && unexplained > LeastShare * regressor.Dot(regressor);
        if (!HasResiduals)
            return;

        double freedom = error.Length - z.Length - controls.Count(new Independence(error.Length));
        if (freedom > 0)
            FirstStageF = _onRegressor * _onRegressor / z.Length / (unexplained / freedom);

        // Too few clusters leave the variance singular, and the statistic without meaning.
        Symmetric robust = new(_residualScores.Variance(1));
        if (dependence.Units is null || robust.IsPositiveDefinite)
            RobustFirstStageF = _onRegressor * (robust.Inverse() * _onRegressor) / z.Length;
    }

    /// <summary>False for an exact first stage, which leaves neither an F statistic nor a variance.</summary>
    public bool HasResiduals { get; }

    public double? FirstStageF { get; }

    public double? RobustFirstStageF { get; }

    /// <summary>
    /// The conditional likelihood ratio test with variances from these residuals, for independent rows.
    /// </summary>
    public Verdict LikelihoodRatio(double shift)
    {
        double[] error = [1, -shift];
        Symmetric ofScore = new(_residualScores.Covariance(error, error), scaled: false);
        if (!ofScore.IsPositiveDefinite)
            return Verdict.Undefined;

        // T comes from the mix of u and Y that would be uncorrelated with the error if the rows were alike.
        double[] mix = (_precision * Vector.Build.Dense([shift, 1])).AsArray();
        Matrix between = _residualScores.Covariance(mix, error);
        Matrix regression = between * ofScore.Inverse();
        Symmetric ofStrength = new(_residualScores.Covariance(mix, mix) - regression * between, scaled: false);

        Vector score = _onError - shift * _onRegressor;
        Vector s = ofScore.InverseRoot() * score;
        Vector t = ofStrength.InverseRoot() * (mix[0] * _onError + mix[1] * _onRegressor - regression * score);
        double statistic = ConditionalRatio.Of(s * s - t * t, 4 * Math.Pow(s * t, 2));
        return new(statistic, ConditionalRatio.Tail(statistic, t * t, s.Count));
    }
}
