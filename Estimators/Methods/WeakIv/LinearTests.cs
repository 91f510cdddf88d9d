using GpuEstim.Estimators.Numerics;
using MathNet.Numerics.Integration;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The heteroskedasticity-robust Anderson–Rubin, Kleibergen and conditional likelihood ratio tests for one endogenous
/// regressor. The data enter through a few K × K matrices, so each value of θ costs nothing in n.
/// </summary>
internal sealed class LinearTests
{
    private static readonly GaussLegendreRule Quadrature = new(0, 1, 128);

    private readonly Vector _onError,
        _onRegressor;
    private readonly Products _structural,
        _reduced;
    private readonly Matrix _reducedPrecision;
    private readonly int _instruments;

    /// <param name="error">u at δ = 0, so that u(δ) = error − δ·regressor; free of the controls.</param>
    /// <param name="regressor">Y, free of the controls.</param>
    /// <param name="instruments">An orthonormal basis of the excluded instruments, free of the controls.</param>
    /// <param name="controls">How many there were.</param>
    public LinearTests(double[] error, double[] regressor, Basis instruments, int controls)
    {
        double[][] z = instruments.Vectors,
            residuals = [instruments.Residual(error), instruments.Residual(regressor)];
        (_onError, _onRegressor, _instruments) = (
            Columns.Project(z, [error]),
            Columns.Project(z, [regressor]),
            z.Length
        );
        double freedom = error.Length - z.Length - controls,
            inflation = error.Length / freedom;
        (_structural, _reduced) = (
            Products.Of(z, error, regressor, 1),
            Products.Of(z, residuals[0], residuals[1], inflation)
        );
        Symmetric omega = new(Columns.Cross(residuals, residuals));
        _reducedPrecision = omega.Inverse();

        // An exact first stage leaves neither an F statistic nor a reduced-form variance.
        HasReducedForm = omega.IsPositiveDefinite && residuals[1].Dot(residuals[1]) > 1e-20 * regressor.Dot(regressor);
        FirstStageF = HasReducedForm
            ? _onRegressor * _onRegressor / z.Length / (residuals[1].Dot(residuals[1]) / freedom)
            : null;
        RobustFirstStageF = HasReducedForm
            ? _onRegressor * (new Symmetric(_reduced.Regressor).Inverse() * _onRegressor) / z.Length
            : null;
    }

    public bool HasReducedForm { get; }

    public double? FirstStageF { get; }

    public double? RobustFirstStageF { get; }

    /// <summary>The tests, as functions of δ.</summary>
    public IEnumerable<PointTest> Tests(double scale)
    {
        // Kleibergen's statistic is zero wherever Anderson–Rubin's turns, however narrow the piece of the set around that point.
        double twoStage = _onRegressor * _onError / (_onRegressor * _onRegressor);
        double[] turns = [.. Turns(Inversion.WholeLine(0, scale, [twoStage])), twoStage];
        yield return new("anderson_rubin", shift => ChiSquare(AndersonRubin(shift), _instruments), turns, _instruments);
        yield return new("kleibergen", shift => ChiSquare(Kleibergen(shift), 1), turns, 1);
        if (HasReducedForm)
            yield return new("clr", LikelihoodRatio, turns);
    }

    /// <summary>P(CLR &gt; statistic | T'T), as one integral over the angle between S and T.</summary>
    internal static double ConditionalTail(double statistic, double strength, int instruments)
    {
        if (instruments == 1 || statistic <= 0)
            return Distributions.ChiSquareTail(statistic, 1);
        double tail = 0,
            total = 0;
        for (int k = 0; k < Quadrature.Order; k++)
        {
            // With many strong instruments the integrand steps near zero, so the nodes are crowded there.
            double node = Quadrature.GetAbscissa(k);
            (double sin, double cos) = Math.SinCos(Math.PI / 2 * node * node * node);
            double weight = Quadrature.GetWeight(k) * node * node * Math.Pow(cos, instruments - 2);
            tail +=
                weight
                * Distributions.ChiSquareTail(
                    (strength + statistic) / (1 + strength * sin * sin / statistic),
                    instruments
                );
            total += weight;
        }

        return tail / total;
    }

    private static (double, double) ChiSquare(double statistic, int degrees) =>
        (statistic, double.IsNaN(statistic) ? statistic : Distributions.ChiSquareTail(statistic, degrees));

    private IEnumerable<double> Turns(double[] points)
    {
        double[] values = Array.ConvertAll(points, AndersonRubin);
        for (int k = 1; k + 1 < points.Length; k++)
        {
            double before = values[k - 1] - values[k],
                after = values[k + 1] - values[k],
                side = Math.Sign(double.IsNaN(before) ? 0 : before);
            if (before * after > 0 && Math.Abs(before + after) > 1e-9 * values[k])
                yield return Inversion
                    .Follow(
                        shift => Math.Pow(AndersonRubin(shift), side),
                        1,
                        points[k - 1],
                        (points[k], Math.Pow(values[k], side)),
                        points[k + 1],
                        1e-7
                    )
                    .X;
        }
    }

    private double AndersonRubin(double shift)
    {
        Vector score = _onError - shift * _onRegressor;
        return new Symmetric(_structural.Between(1, -shift, 1, -shift)) is { IsPositiveDefinite: true } variance
            ? score * (variance.Inverse() * score)
            : double.NaN;
    }

    private double Kleibergen(double shift)
    {
        if (new Symmetric(_structural.Between(1, -shift, 1, -shift)) is not { IsPositiveDefinite: true } variance)
            return double.NaN;

        // Any mix of Y and u spans the same direction once u is projected out. This one stays apart from u as δ grows.
        double mix = shift * _structural.Regressor.Trace() / _structural.Error.Trace();
        Matrix inverse = variance.Inverse();
        Vector weighted = inverse * (_onError - shift * _onRegressor),
            direction = _onRegressor + mix * _onError - _structural.Between(mix, 1, 1, -shift) * weighted;
        return Math.Pow(direction * weighted, 2) / Math.Max(direction * (inverse * direction), 1e-300);
    }

    private (double, double) LikelihoodRatio(double shift)
    {
        Vector mix = _reducedPrecision * Vector.Build.Dense([shift, 1]),
            score = _onError - shift * _onRegressor;
        Symmetric ofScore = new(_reduced.Between(1, -shift, 1, -shift), scaled: false);
        Matrix between = _reduced.Between(mix[0], mix[1], 1, -shift),
            regression = between * ofScore.Inverse();
        Symmetric ofStrength = new(
            _reduced.Between(mix[0], mix[1], mix[0], mix[1]) - regression * between,
            scaled: false
        );
        if (!ofScore.IsPositiveDefinite)
            return (double.NaN, double.NaN);
        Vector s = ofScore.InverseRoot() * score,
            t = ofStrength.InverseRoot() * (mix[0] * _onError + mix[1] * _onRegressor - regression * score);
        double gap = s * s - t * t,
            cross = 4 * Math.Pow(s * t, 2),
            root = Math.Sqrt(gap * gap + cross),
            statistic = gap > 0 ? 0.5 * (gap + root) : 0.5 * cross / Math.Max(root - gap, 1e-300);
        return (statistic, ConditionalTail(statistic, t * t, _instruments));
    }

    /// <summary>Σ zz'u², Σ zz'uY and Σ zz'Y².</summary>
    private sealed record Products(Matrix Error, Matrix Mixed, Matrix Regressor)
    {
        public static Products Of(double[][] z, double[] error, double[] regressor, double factor)
        {
            double[][] withError = z.Times(error),
                withRegressor = z.Times(regressor);
            return new(
                factor * Columns.Cross(withError, withError),
                factor * Columns.Cross(withError, withRegressor),
                factor * Columns.Cross(withRegressor, withRegressor)
            );
        }

        /// <summary>Σ zz'(a u + b Y)(c u + d Y).</summary>
        public Matrix Between(double a, double b, double c, double d) =>
            a * c * Error + (a * d + b * c) * Mixed + b * d * Regressor;
    }
}
