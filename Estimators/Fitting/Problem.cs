using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Fitting;

/// <summary>
/// What a method is asked to fit, and everything around the fit that is the same for every method. The method
/// minimises its criterion of <see cref="Model"/>, and hands back a curvature and row scores. It need not know whether
/// controls were removed, how rows are weighted, or how they are correlated.
/// </summary>
internal abstract class Problem(Run run, SmoothingEstimator settings, Approach approach)
{
    public Run Run => run;

    /// <summary>The moments to fit, with any weights in them.</summary>
    public abstract BoundModel Model { get; }

    public abstract Constraints Constraints { get; }

    public abstract Dependence Dependence { get; }

    /// <summary>The hypotheses to test, on θ and any controls.</summary>
    public abstract Restriction[] Restrictions { get; }

    /// <summary>The point at which the criterion alone is wanted, if there is one.</summary>
    public abstract Vector? At { get; }

    /// <summary>The regressors of a formula that need instruments; null for other models.</summary>
    public abstract string[]? Endogenous { get; }

    /// <summary>Whether controls were removed by least squares, rather than smoothed over.</summary>
    public bool HasControls => this is ControlledProblem;

    public Anchors Anchors => settings.AnchorsInForce(HasControls);

    /// <summary>Whether steps beside the criterion may approximate, in order not to cost n² time either.</summary>
    public bool AvoidsPairs => Anchors != Anchors.All;

    /// <summary>Whether the model's own start is a consistent estimate that no pilot would improve on.</summary>
    public virtual bool HasSureStart => false;

    public SmoothingEstimator Settings => settings;

    protected Approach Approach => approach;

    public static Problem Of(Run run, SmoothingEstimator settings, Model model, Approach approach)
    {
        Problem problem = model is FormulaModel { HasControls: true } formula
            ? new ControlledProblem(run, settings, formula, approach)
            : new PlainProblem(run, settings, model, approach);
        run.Expect(problem.Model.Size with { HasControls = problem.HasControls });
        return problem;
    }

    /// <summary>The conditioning variables on the chosen scale, before a bandwidth is chosen.</summary>
    public KernelSpace Space(Kernel usual) =>
        KernelSpace.Of(Model.Given, Model.Rows, settings.Scale ?? Scale.Rank, settings.Kernel ?? usual);

    /// <summary>A minimum, ready to take a variance.</summary>
    public abstract Estimate EstimateAt(Minimum minimum, IWarnings warnings);

    /// <summary>The row scores A_j'g_j of a method whose gradient is their sum.</summary>
    /// <param name="instruments">A, with one field for each parameter.</param>
    /// <param name="moments">g.</param>
    public virtual double[][] Scores(double[][] instruments, double[][] moments) =>
        Columns.RowDots(instruments, moments);

    /// <summary>Each row's influence on θ. The estimate adds that on any controls.</summary>
    public virtual double[][] Influence(Symmetric bread, double[][] scores, Vector theta)
    {
        // A minimum moves against the gradient.
        return Columns.Mix(-bread.Inverse(), scores);
    }

    /// <summary>The best minimum of a quadratic criterion, with its sandwich variance if it has one.</summary>
    public Estimate WithSandwich(QuadraticFit fit)
    {
        Estimate estimate = EstimateAt(fit.Best, run);
        Vector theta = estimate.Theta;
        Symmetric bread = new(fit.Criterion.Curvature(new(theta)));
        if (!estimate.IsRegular(bread))
            return estimate;

        double[][] scores = Scores(fit.Criterion.WeightedJacobian(theta), Model.Moments(theta));
        estimate.Accept(Influence(bread, scores, theta));
        return estimate;
    }

    /// <summary>Fields of moments or of their derivatives, as they are in a bootstrap draw.</summary>
    public virtual double[][] Redraw(double[][] fields, double[] multipliers) => fields.Times(multipliers);

    /// <summary>The controls' coefficients in a bootstrap draw.</summary>
    public virtual double[] ControlsInDraw(Vector theta, Vector drawn, double[] multipliers) => [];

    /// <summary>
    /// Completes a method's result with the estimate, the row values, the diagnostics and the messages.
    /// </summary>
    /// <param name="result">What only the method knows.</param>
    /// <param name="estimate">Its estimate.</param>
    /// <param name="ofMean">False for a quantile, which two-stage least squares does not estimate.</param>
    public T Report<T>(T result, Estimate estimate, bool ofMean = true)
        where T : FitResult
    {
        FitResult report = DescribeRows(result, estimate) with { Endogenous = Endogenous };
        if (At is null)
        {
            WarnOfRareLevels();
            report = Diagnose(report, estimate, ofMean);
        }

        return (T)run.Complete(estimate.Describe(report, settings));
    }

    /// <summary>Adds the fitted values, the residuals and their figure.</summary>
    protected abstract FitResult DescribeRows(FitResult result, Estimate estimate);

    protected abstract void WarnOfRareLevels();

    /// <summary>Adds the checks on the instruments, if the model is linear and has some.</summary>
    protected abstract FitResult Diagnose(FitResult result, Estimate estimate, bool ofMean);

    /// <summary>Puts row values and the figure of residuals into a result, around the method's own.</summary>
    protected FitResult WithRows(FitResult result, Outcome? outcome, double[][] residuals)
    {
        List<(string, double[])> columns = [];
        if (outcome is not null)
            columns.Add(("fitted", Columns.Combine(outcome.Values, residuals, [-1])));
        for (int a = 0; a < residuals.Length; a++)
            columns.Add((residuals.Length == 1 ? "residual" : $"residual{a + 1}", residuals[a]));

        // The figure is drawn later, if at all. It must not keep the whole problem alive until then.
        ResidualFigure figure = new(Model.Given, residuals[0], run.Weights, run.Frequencies, Dependence);
        string label = outcome is null ? "first moment" : "residual";
        double level = settings.Level;
        Func<IReadOnlyList<Figure>> others = result.Figures;
        return result with
        {
            RowColumns = [.. columns, .. result.RowColumns],
            Figures = () => [.. others(), .. figure.Draw(label, level)],
        };
    }
}
