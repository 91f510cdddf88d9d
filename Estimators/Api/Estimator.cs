using System.Collections.ObjectModel;
using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim;

/// <summary>A method with its options. Set those that differ from the defaults, and call <see cref="Fit"/>.</summary>
public abstract record Estimator
{
    private protected Estimator() { }

    /// <summary>auto, cpu, cuda[:N] or opencl[:N].</summary>
    [Option("device", "auto|cpu|cuda[:N]|opencl[:N]", "Where the pair sums run.")]
    public string Device { get; init; } = "auto";

    /// <summary>The CPU threads to use; all unless given. The result does not depend on it.</summary>
    [Option("threads", "N", "CPU threads; all unless given.")]
    public int? Threads { get; init; }

    /// <summary>The arithmetic of the pair terms.</summary>
    [Option("precision", "double|single", "The arithmetic of the pair terms.")]
    public Precision Precision { get; init; }

    /// <summary>Give every pair a weight, and take no sub-quadratic shortcut.</summary>
    [Option("sums", "auto|dense", "dense gives every pair a weight, with no shortcut.")]
    public bool DenseSums { get; init; }

    /// <summary>Fixes every random draw.</summary>
    [Option("seed", "N", "Fixes the random draws; 1 unless given.")]
    public int Seed { get; init; } = 1;

    /// <summary>A condition that selects the rows, such as <c>age &gt;= 18 &amp; region == "south"</c>.</summary>
    [Option("where", "EXPR", "Use only the rows that meet this condition.")]
    public string? Where { get; init; }

    /// <summary>A column of whole numbers. Each row counts as if it were repeated so many times.</summary>
    [Option("freq", "COLUMN", "Count each row as if repeated so many times.")]
    public string? Frequency { get; init; }

    /// <summary>The confidence level of intervals and sets.</summary>
    [Option("level", "0.95", "The confidence level.")]
    public double Level { get; init; } = 0.95;

    /// <summary>Starting values for some parameters, in place of the model's own.</summary>
    [Option(
        "start",
        "a=1,b=2",
        "Starting values. With [[Model.Moments]] or [[Model.Index]], this names the parameters."
    )]
    public IReadOnlyDictionary<string, double> Start { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>Limits for some parameters.</summary>
    [Option("bounds", "a=0:1", "Limits for parameters. Either end may be left out.")]
    public IReadOnlyDictionary<string, Interval> Bounds { get; init; } = ReadOnlyDictionary<string, Interval>.Empty;

    /// <summary>A file that keeps the fit's progress. If it exists, the fit resumes from it.</summary>
    [Option("checkpoint", "FILE", "Keep progress in this file, and resume from it if it exists.")]
    public string? Checkpoint { get; init; }

    /// <summary>Hears from a long fit about ten times a second, on any thread.</summary>
    public IProgress<FitProgress>? Progress { get; init; }

    internal IRanks? Ranks { get; init; }

    /// <summary>Also compute what the result's figures need.</summary>
    internal bool WantsFigures { get; init; }

    /// <summary>The columns that the options name, apart from <see cref="Where"/> and <see cref="Frequency"/>.</summary>
    internal virtual IEnumerable<string> ColumnNames => [];

    /// <summary>Fits a model. A search that fails is no exception: see <see cref="FitResult.Converged"/>.</summary>
    /// <exception cref="InputException">The data, the model or an option cannot be used.</exception>
    /// <exception cref="DeviceException">The device is missing or failed.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public abstract FitResult Fit(Table data, Model model, CancellationToken cancellationToken = default);

    /// <summary>Every name that may be a column in use, so that a reader can leave out the rest.</summary>
    internal string[] ColumnsFor(Model model) =>
        [
            .. model.ColumnNames,
            .. ColumnNames,
            .. Frequency is null ? [] : new[] { Frequency },
            .. Where is null ? [] : ExpressionParser.Parse(Where, "condition").Names(),
        ];

    internal virtual void Validate()
    {
        Require(Level is > 0 and < 1, "--level must lie between 0 and 1, as in --level 0.95.");
        Require(Threads is null or > 0, "--threads must be at least 1.");
    }

    /// <summary>Binds a model and applies <see cref="Start"/> and <see cref="Bounds"/> to it.</summary>
    internal (BoundModel Model, Constraints Constraints) Bind(Run run, Model model, IReadOnlyList<string> exact)
    {
        BoundModel bound = model.Bind(run.Table, exact);
        Require(
            bound.ParameterCount <= Limits.Parameters,
            $"The model has {bound.ParameterCount} parameters, and the limit is {Limits.Parameters}. Use a smaller one."
        );
        if (bound.Rows <= bound.ParameterCount)
            throw Sample.TooFewRows(bound.Rows, bound.ParameterCount);
        Constraints constraints = Box(bound.Names);
        bound.Start = constraints.Clamp(ParameterNames.Overlay(bound.Start, Start, bound.Names, $"[[Start]]"));
        run.Note(bound.Outcome?.Note);
        return (bound, constraints);
    }

    internal Constraints Box(string[] names)
    {
        Constraints box = Constraints.None(names.Length);
        foreach ((string name, Interval limits) in Bounds)
        {
            Require(limits.Low < limits.High, $"The bounds of '{name}' must run from low to high, as in {name}=0:1.");
            int k = ParameterNames.IndexOf(name, names, $"[[Bounds]]");
            (box.Lower[k], box.Upper[k]) = (limits.Low, limits.High);
        }

        return box;
    }

    internal static void Require(bool condition, string message)
    {
        if (!condition)
            throw new InputException(message);
    }
}

/// <summary>A method that gives estimates with standard errors.</summary>
public abstract record PointEstimator : Estimator
{
    private protected PointEstimator() { }

    /// <summary>Every parameter's value. The result is then the criterion there, with no search and no variance.</summary>
    [Option("at", "a=1,b=2", "Give the criterion at these values, with no search and no variance.")]
    public IReadOnlyDictionary<string, double>? At { get; init; }

    /// <summary>The kind of standard errors; the method's robust one unless given.</summary>
    [Option(
        "se",
        "robust|information|hessian|misspecified|sandwich|bootstrap",
        "The kind of standard errors. Each method takes some of these."
    )]
    public Variance? Variance { get; init; }

    /// <summary>A column whose values mark clusters of rows that may be correlated.</summary>
    [Option("cluster", "COLUMN", "Cluster the standard errors.")]
    public string? Cluster { get; init; }

    /// <summary>Hypotheses to test, each one or more equations such as <c>a*b=1, c=0</c>.</summary>
    [Option("test", "a*b=1,c=0", "Test these restrictions jointly. Repeat for more tests.")]
    public IReadOnlyList<string> Tests { get; init; } = [];

    /// <summary>The kind of intervals; Wald unless given, or bootstrap for <see cref="Smd"/> with draws.</summary>
    [Option("ci", "wald|profile|bootstrap", "The kind of intervals.")]
    public IntervalKind? Intervals { get; init; }

    /// <summary>The number of bootstrap draws.</summary>
    [Option("bootstrap", "B", "The number of bootstrap draws.")]
    public int? Bootstrap { get; init; }

    /// <summary>The kernel; the method's own unless given.</summary>
    [Option("kernel", "gaussian|epanechnikov|biweight|triangular|laplace|logistic|student", "The kernel.")]
    public Kernel? Kernel { get; init; }

    /// <summary>The bandwidth, on the transformed scale.</summary>
    [Option("bandwidth", "auto|cv|H[,H...]", "One value for all conditioning variables, or one each.")]
    public Bandwidth Bandwidth { get; init; } = Bandwidth.Auto;

    internal const int DefaultDraws = 199;

    internal override IEnumerable<string> ColumnNames => Cluster is null ? [] : [Cluster];

    internal override void Validate()
    {
        base.Validate();
        Require(
            Bootstrap is null or >= 9 and <= 1_000_000,
            "--bootstrap takes from 9 to 1,000,000 draws. 199 or 999 is usual."
        );
        Require(
            At is null
                || Variance is null
                    && Cluster is null
                    && Tests.Count == 0
                    && Intervals is null
                    && Bootstrap is null
                    && Bounds.Count == 0,
            "--at gives the criterion alone, so --se, --cluster, --test, --ci, --bootstrap and --bounds do not apply. Leave them out, or leave out --at."
        );
    }

    internal void Allow(string method, Variance[] variances, IntervalKind[] intervals)
    {
        Require(
            Variance is not { } variance || variances.Contains(variance),
            $"{method} has no such standard errors. For --se, choose from: {string.Join(", ", variances.Select(Wording.Name))}."
        );
        Require(
            Intervals is not { } kind || intervals.Contains(kind),
            $"{method} has no such intervals. For --ci, choose from: {string.Join(", ", intervals.Select(Wording.Name))}."
        );
    }

    /// <summary>The parameter values of <see cref="At"/>, if it is set.</summary>
    internal Vector? PointOf(string[] names)
    {
        Vector? theta = At is null
            ? null
            : ParameterNames.Overlay(Vector.Build.Dense(names.Length, double.NaN), At, names, $"[[At]]");
        return theta is not null && names.Where((_, k) => double.IsNaN(theta[k])).ToArray() is [_, ..] missing
            ? throw new InputException($"--at needs a value for every parameter. Add: {string.Join(", ", missing)}.")
            : theta;
    }
}

/// <summary>A method that smooths over the conditioning variables.</summary>
public abstract record SmoothingEstimator : PointEstimator
{
    private protected SmoothingEstimator() { }

    /// <summary>How each conditioning variable is transformed before distances are taken; ranks unless given.</summary>
    [Option("scale", "rank|sd|none", "How conditioning variables are transformed before distances are taken.")]
    public Scale? Scale { get; init; }

    /// <summary>Columns that must be equal for two rows to have any weight on each other.</summary>
    [Option("exact", "COLUMNS", "Columns on which rows must match to have any weight.")]
    public IReadOnlyList<string> Exact { get; init; } = [];

    internal override IEnumerable<string> ColumnNames => base.ColumnNames.Concat(Exact);

    internal KernelSpace SmoothingOf(BoundModel model, Kernel usual) =>
        KernelSpace.Of(model.Given, model.Rows, Scale ?? GpuEstim.Scale.Rank, Kernel ?? usual);
}
