using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim;

/// <summary>What a fit found. A member that does not apply to the method is null or empty.</summary>
public record FitResult
{
    internal FitResult(string method) => Method = method;

    /// <summary>sel, local, smd, iv, sls or weakiv.</summary>
    public string Method { get; }

    /// <summary>The estimator in words.</summary>
    public string Title { get; internal init; } = "";

    /// <summary>The model as stated.</summary>
    public string Model { get; internal init; } = "";

    /// <summary>The rows used, with frequencies counted.</summary>
    public int Rows { get; internal init; }

    /// <summary>The rows dropped for a missing value.</summary>
    public int Dropped { get; internal init; }

    /// <summary>The rows that <see cref="Estimator.Where"/> left out.</summary>
    public int Excluded { get; internal init; }

    /// <summary>
    /// False if a search failed or the data do not identify the model. <see cref="Warnings"/> then says why.
    /// </summary>
    public bool Converged { get; internal init; } = true;

    /// <summary>The criterion at the estimate.</summary>
    public double? Criterion { get; internal init; }

    /// <summary>The estimates, in the order of <see cref="Covariance"/>.</summary>
    public IReadOnlyList<Coefficient> Coefficients { get; internal init; } = [];

    /// <summary>The estimates' covariance, row by row.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Covariance { get; internal init; } = [];

    /// <summary>The kind of standard errors.</summary>
    public Variance? Variance { get; internal init; }

    /// <summary>The kind of intervals.</summary>
    public IntervalKind? Intervals { get; internal init; }

    /// <summary>The confidence level.</summary>
    public double Level { get; internal init; }

    /// <summary>The number of clusters; the smallest, if there are several columns of them.</summary>
    public int? Clusters { get; internal init; }

    /// <summary>The columns that mark the clusters.</summary>
    public IReadOnlyList<GroupSummary> ClusterColumns { get; internal init; } = [];

    /// <summary>The lags of a time-series variance.</summary>
    public int? HacLags { get; internal init; }

    /// <summary>The periods of a time-series variance.</summary>
    public int? Periods { get; internal init; }

    /// <summary>Those of Student's t, which a model with controls uses for p-values and intervals.</summary>
    public int? DegreesOfFreedom { get; internal init; }

    /// <summary>The column of weights.</summary>
    public string? Weights { get; internal init; }

    /// <summary>In a model with controls, those that were kept. Their coefficients follow the regressors'.</summary>
    public IReadOnlyList<string>? Controls { get; internal init; }

    /// <summary>The controls that were left out, as collinear with earlier ones or with the absorbed effects.</summary>
    public IReadOnlyList<string> DroppedControls { get; internal init; } = [];

    /// <summary>The absorbed effects.</summary>
    public IReadOnlyList<GroupSummary> Absorbed { get; internal init; } = [];

    /// <summary>The rows dropped for being alone at a level of an absorbed effect.</summary>
    public int Singletons { get; internal init; }

    /// <summary>Checks on the instruments of a linear model.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; internal init; } = [];

    /// <summary>
    /// Two-stage least squares for the endogenous regressors, to set beside another method's estimates.
    /// </summary>
    public IReadOnlyList<Coefficient> Tsls { get; internal init; } = [];

    /// <summary>The tests that were asked for.</summary>
    public IReadOnlyList<TestResult> Tests { get; internal init; } = [];

    /// <summary>The regressors of a formula that the conditioning variables do not determine.</summary>
    public IReadOnlyList<string>? Endogenous { get; internal init; }

    /// <summary>How the data were smoothed.</summary>
    public SmoothingSummary? Smoothing { get; internal init; }

    /// <summary>Other local minima that the search met.</summary>
    public IReadOnlyList<RivalMinimum> RivalMinima { get; internal init; } = [];

    /// <summary>The bootstrap draws asked for.</summary>
    public int? Draws { get; internal init; }

    /// <summary>The draws that had no minimum, and were left out.</summary>
    public int? FailedDraws { get; internal init; }

    /// <summary><see cref="Smd"/>: the estimates at each bandwidth of <see cref="Smd.Path"/>.</summary>
    public IReadOnlyList<PathPoint> Path { get; internal init; } = [];

    /// <summary>Where the pair sums ran. It begins with cpu, cuda or opencl.</summary>
    public string Device { get; internal init; } = "";

    /// <summary>The arithmetic of the pair terms.</summary>
    public Precision Precision { get; internal init; }

    /// <summary>The algorithms that the engine picked.</summary>
    public string? Route { get; internal init; }

    /// <summary>How often a criterion was evaluated, on pilot samples included.</summary>
    public int Evaluations { get; internal init; }

    /// <summary>Reasons to doubt the result.</summary>
    public IReadOnlyList<string> Warnings => [.. WarningMessages.Select(warning => warning.Text.InCSharp())];

    /// <summary>For each of the <see cref="Warnings"/>, a name that is the same in every release.</summary>
    public IReadOnlyList<string> WarningCodes => [.. WarningMessages.Select(warning => warning.Code)];

    /// <summary>Choices made on your behalf, and advice.</summary>
    public IReadOnlyList<string> Notes => [.. NotePhrases.Select(note => note.InCSharp())];

    /// <summary>The time that the fit took.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>The coefficient with a name.</summary>
    /// <exception cref="InputException">There is none.</exception>
    public Coefficient this[string name]
    {
        get
        {
            string[] names = [.. Coefficients.Select(coefficient => coefficient.Name)];
            return Coefficients[ParameterNames.IndexOf(name, names, $"The index")];
        }
    }

    internal IReadOnlyList<Message> WarningMessages { get; init; } = [];

    internal IReadOnlyList<Phrase> NotePhrases { get; init; } = [];

    internal Table? Source { get; init; }

    internal IReadOnlyList<(string Name, double[] Values)> RowColumns { get; init; } = [];

    internal Func<IReadOnlyList<Figure>> Figures { get; init; } = () => [];

    /// <summary>
    /// A row for each row used: its number in the source, then such of the fitted value, residuals, effective
    /// neighbours and multipliers as the method has.
    /// </summary>
    public Table RowValues()
    {
        Table source = Source!;
        Column numbers = new("row", Columns.Of(source.RowCount, i => source.Origin(i)));
        IEnumerable<Column> values = RowColumns.Select(column => new Column(column.Name, column.Values));
        return new([numbers, .. values], source.RowCount);
    }
}
