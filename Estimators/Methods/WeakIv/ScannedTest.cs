using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The Jun–Pinkse test where each value costs passes over the pairs. So the scan is short: dense near a pilot estimate,
/// and ever sparser away from it.
/// </summary>
internal sealed class ScannedTest(Run run, StatedSubject subject, JunPinkse statistic)
{
    private const int ScanPoints = 61;
    private const double Tolerance = 1e-7;

    // How far the scan reaches, in the parameter's own scale, and a figure, in the pilot's standard errors.
    private const double FarScales = 100;
    private const double FigureErrors = 10;

    private readonly Nuisance _nuisance = new(run, subject, statistic);
    private readonly Dictionary<double, Verdict> _seen = [];

    /// <param name="underNull">The value to test, which joins the scan.</param>
    public PointTest Prepare(double? underNull)
    {
        _nuisance.RequireIdentified();
        BoundModel model = _nuisance.Weighted;
        QuadraticFit pilot = Pilot.Fit(run, model, subject.Box, Pilot.StartsOf(run, model, subject.Box));
        if (pilot.Best.Converged)
            model.Start = pilot.Best.Theta;

        int parameter = subject.Parameter;
        double centre = model.Start[parameter];
        double natural = model.NaturalScales(model.Start)[parameter];
        double error = Math.Sqrt(Sandwich.OfFirstStep(pilot.Criterion, model.Start)[parameter, parameter]);
        double near = double.IsNormal(error) ? error : natural;

        List<double> points = Spread(centre, near, FarScales * Math.Max(near, natural));
        foreach (Minimum minimum in pilot.Minima)
            points.Add(minimum.Theta[parameter]);
        if (underNull is { } value)
            points.Add(value);

        Scan scan = new(centre, FigureErrors * near, points.ToArray, Tolerance);
        return new(JunPinkse.Name, At, scan) { Alternative = statistic.Tails.Alternative, Review = Review };
    }

    private static List<double> Spread(double centre, double near, double far)
    {
        double reach = Math.Asinh(far / near);
        List<double> points = [];
        for (int k = 0; k < ScanPoints; k++)
        {
            double place = 2.0 * k / (ScanPoints - 1) - 1;
            points.Add(centre + near * Math.Sinh(reach * place));
        }

        return points;
    }

    private Verdict At(double value)
    {
        if (!_seen.TryGetValue(value, out Verdict? verdict))
        {
            verdict = _nuisance.At(value);
            _seen[value] = verdict;
        }

        return verdict;
    }

    private void Review(Interval[] set)
    {
        if (set.Length > 0 && (double.IsInfinity(set[0].Low) || double.IsInfinity(set[^1].High)))
        {
            string low = Wording.Number(_seen.Keys.Min());
            string high = Wording.Number(_seen.Keys.Max());
            run.Warn(
                "set_reaches_end",
                $"The Jun-Pinkse set was searched from {low} to {high}, and is shown as unbounded where it reaches an "
                    + $"end of that range."
            );
        }

        if (_nuisance.Failed)
        {
            run.Warn(
                "values_not_tested",
                $"At some values of '{subject.Name}' the moment is not finite or the nuisance parameters have no "
                    + $"solution. Those values count as rejected; use [[Bounds]] to keep clear of them."
            );
        }
    }
}
