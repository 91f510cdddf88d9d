using GpuEstim.Estimators.Methods.Smd;
using GpuEstim.Estimators.Running;

namespace GpuEstim;

/// <summary>
/// Smooth minimum distance (Lavergne and Patilea, 2013): minimises Σ_{i≠j} g_i'g_j K_ij / (2n(n − 1)).
/// It is consistent at any bandwidth, and takes moments that jump.
/// </summary>
public sealed record Smd : SmoothingEstimator
{
    private static readonly Kernel[] Identifying =
    [
        GpuEstim.Kernel.Gaussian,
        GpuEstim.Kernel.Triangular,
        GpuEstim.Kernel.Laplace,
        GpuEstim.Kernel.Logistic,
        GpuEstim.Kernel.Student,
    ];

    /// <summary>Fit again with each moment standardised by its local variance.</summary>
    [Option("efficient", null, "Fit again with moments standardised by their local variance.")]
    public bool Efficient { get; init; }

    /// <summary>The bandwidth of that local variance, if not the criterion's.</summary>
    [Option("weight-bandwidth", "auto|H[,H...]", "The bandwidth of that local variance.")]
    public Bandwidth? WeightBandwidth { get; init; }

    /// <summary>τ: estimate this conditional quantile of the residual, rather than its mean.</summary>
    [Option("quantile", "TAU", "Estimate this conditional quantile.")]
    public double? Quantile { get; init; }

    /// <summary>Further bandwidths at which to report the estimates.</summary>
    [Option("path", "LOW:HIGH[:COUNT]|H,H...", "Also estimate at each of these bandwidths.")]
    public IReadOnlyList<double> Path { get; init; } = [];

    /// <inheritdoc/>
    public override FitResult Fit(Table data, Model model, CancellationToken cancellationToken = default)
    {
        using Run run = new(this, data, model, cancellationToken);
        return new SmdFitter(run, this, model).Fit();
    }

    internal override void Validate()
    {
        base.Validate();
        Allow(
            "smd",
            [
                GpuEstim.Variance.Robust,
                GpuEstim.Variance.Sandwich,
                GpuEstim.Variance.Misspecified,
                GpuEstim.Variance.Bootstrap,
            ],
            Enum.GetValues<IntervalKind>()
        );
        Require(
            Kernel is not { } kernel || Identifying.Contains(kernel),
            $"That kernel does not identify the parameters in smd. For --kernel, choose from: {string.Join(", ", Identifying.Select(Wording.Name))}."
        );
        Require(Quantile is null or > 0 and < 1, "--quantile must lie strictly between 0 and 1, as in --quantile 0.5.");
        Require(
            Bandwidth != Bandwidth.CrossValidated && WeightBandwidth != Bandwidth.CrossValidated,
            "smd has no cross-validation, as it holds at any bandwidth. Use --bandwidth auto, or compare several with --path."
        );
        bool resampled =
            Intervals == IntervalKind.Bootstrap
            || Intervals is null && (Bootstrap is not null || Variance == GpuEstim.Variance.Bootstrap);
        int leastDraws = (int)Math.Min(Math.Ceiling(Level / (1 - Level) - 1e-6), int.MaxValue);
        Require(
            !resampled || (Bootstrap ?? DefaultDraws) >= leastDraws,
            $"A bootstrap interval at this --level needs at least {Wording.Count(leastDraws)} draws. Raise --bootstrap, or use --ci wald."
        );
        Require(
            Efficient || WeightBandwidth is null,
            "--weight-bandwidth applies with --efficient only. Add that, or leave it out."
        );
        Require(
            Path.All(bandwidth => bandwidth is > 1e-100 and < 1e100),
            "Every bandwidth of --path must be a positive number."
        );
        Require(At is null || Path.Count == 0, "--at gives the criterion alone. Leave out --path, or leave out --at.");
    }
}
