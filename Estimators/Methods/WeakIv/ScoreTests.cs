using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The robust Anderson–Rubin, Kleibergen and conditional likelihood ratio tests of one endogenous regressor Y, as
/// functions of δ. Every variance is taken from the error under the null, u − δY.
/// </summary>
/// <param name="scores">Of the columns u and Y.</param>
/// <param name="distribution">Gives the p-values.</param>
internal sealed class ScoreTests(Scores scores, ScoreDistribution distribution)
{
    private const double Tiny = 1e-300;
    private const double TurnTolerance = 1e-7;

    public Verdict AndersonRubin(double shift) => distribution.Judge(Statistic(shift), scores.Instruments);

    public Verdict Kleibergen(double shift) =>
        Split(shift) is { } parts ? distribution.Judge(parts.Kleibergen, 1) : Verdict.Undefined;

    /// <summary>The form of Kleibergen (2005): S'S is Anderson–Rubin's statistic, and (S'T)²/T'T is his own.</summary>
    public Verdict LikelihoodRatio(double shift)
    {
        if (Split(shift) is not { } parts)
            return Verdict.Undefined;

        Matrix explained = parts.WithError * parts.Precision.TransposeAndMultiply(parts.WithError);
        Symmetric ofDirection = new(scores.Covariance(parts.Regressor, parts.Regressor) - explained);
        double strength = Math.Max(parts.Direction * (ofDirection.Inverse() * parts.Direction), 0);

        double statistic = ConditionalRatio.Of(parts.AndersonRubin - strength, 4 * parts.Kleibergen * strength);
        double pValue = distribution.ConditionalTail(
            parts.Kleibergen,
            parts.AndersonRubin,
            strength,
            scores.Instruments
        );
        return new(statistic, pValue);
    }

    /// <summary>
    /// The two-stage estimate, and each δ at which Anderson–Rubin's statistic turns. Kleibergen's is zero there,
    /// however narrow the piece of its set around that point.
    /// </summary>
    public double[] Turns(double scale)
    {
        Vector onRegressor = scores.Totals[1];
        double twoStage = onRegressor * scores.Totals[0] / (onRegressor * onRegressor);
        double[] points = Inversion.WholeLine(0, scale, [twoStage]);
        double[] values = Array.ConvertAll(points, Statistic);

        List<double> turns = [twoStage];
        for (int k = 1; k + 1 < points.Length; k++)
        {
            double before = values[k - 1] - values[k];
            double after = values[k + 1] - values[k];
            bool isTurn = before * after > 0 && Math.Abs(before + after) > Inversion.Flat * values[k];
            if (!isTurn)
                continue;

            // A peak is a dip of the reciprocal.
            double power = Math.Sign(before);
            Interval around = new(points[k - 1], points[k + 1]);
            Probe start = new(points[k], Math.Pow(values[k], power));
            turns.Add(Inversion.Follow(shift => Math.Pow(Statistic(shift), power), 1, around, start, TurnTolerance).X);
        }

        return [.. turns];
    }

    private double Statistic(double shift) => scores.AndersonRubin([1, -shift]);

    private Parts? Split(double shift)
    {
        double[] error = [1, -shift];
        if (scores.Precision(error) is not { } precision)
            return null;

        // Any mix of Y and u spans the same direction once u is projected out. This one stays apart from u as δ grows.
        double[] regressor = [shift * scores.Variance(1).Trace() / scores.Variance(0).Trace(), 1];
        Matrix withError = scores.Covariance(regressor, error);
        Vector score = scores.Total(error);
        Vector weighted = precision * score;
        Vector direction = scores.Total(regressor) - withError * weighted;

        double kleibergen = Math.Pow(direction * weighted, 2) / Math.Max(direction * (precision * direction), Tiny);
        return new(score * weighted, kleibergen, direction, regressor, withError, precision);
    }

    /// <summary>The pieces that two tests share.</summary>
    /// <param name="AndersonRubin">S'V⁻¹S, with S = Z'u.</param>
    /// <param name="Kleibergen">The part of it along the direction.</param>
    /// <param name="Direction">Z'Y less its regression on S.</param>
    /// <param name="Regressor">The mix that stands for Y.</param>
    /// <param name="WithError">The covariance of Z'Y with S.</param>
    /// <param name="Precision">V⁻¹.</param>
    private sealed record Parts(
        double AndersonRubin,
        double Kleibergen,
        Vector Direction,
        double[] Regressor,
        Matrix WithError,
        Matrix Precision
    );
}
