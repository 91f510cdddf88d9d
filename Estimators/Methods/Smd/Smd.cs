using GpuEstim.Estimators.Api;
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

    /// <summary>The bandwidth of that local variance. Without controls it is the criterion's unless given.</summary>
    [Option(
        "weight-bandwidth",
        "auto|H[,H...]",
        "The bandwidth of that local variance, and of the kernel F statistic."
    )]
    public new Bandwidth? WeightBandwidth
    {
        get => base.WeightBandwidth;
        init => base.WeightBandwidth = value;
    }

    /// <summary>τ: estimate this conditional quantile of the residual, rather than its mean.</summary>
    [Option("quantile", "TAU", "Estimate this conditional quantile.")]
    public double? Quantile { get; init; }

    /// <summary>Further bandwidths at which to report the estimates.</summary>
    [Option("path", "LOW:HIGH[:COUNT]|H,H...", "Also estimate at each of these bandwidths.")]
    public IReadOnlyList<double> Path { get; init; } = [];

    /// <summary>
    /// Draw the bootstrap of <see cref="PointEstimator.Tests"/> from the restricted fit. Unless given, it is done for
    /// an efficient mean on ranks without controls, where draws from the unrestricted fit reject too often.
    /// </summary>
    [Option("impose-null", "on|off", "Draw a test's bootstrap from the restricted fit; on for [[Efficient]] on ranks.")]
    public bool? ImposeNull { get; init; }

    /// <summary>Whether some option asks for bootstrap draws.</summary>
    internal bool IsResampled =>
        Bootstrap is not null || Intervals == IntervalKind.Bootstrap || Variance == GpuEstim.Variance.Bootstrap;

    /// <inheritdoc/>
    public override FitResult Fit(Table data, Model model, CancellationToken cancellationToken = default)
    {
        using Run run = new(this, data, model, cancellationToken);
        return SmdFitter.Fit(run, this, model);
    }

    internal override Plan PlanFor(FitSize size) => SmdPlan.Of(this, size);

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
        string kernels = string.Join(", ", Identifying.Select(Wording.Name));
        Require.That(
            Kernel is not { } kernel || Identifying.Contains(kernel),
            "not_applicable",
            $"That kernel does not identify the parameters in smd. For [[Kernel]], choose from: {kernels}."
        );
        Require.That(
            Quantile is null or > 0 and < 1,
            "invalid_value",
            $"[[Quantile]] must lie strictly between 0 and 1, as in [[Quantile = 0.5]]."
        );
        Require.That(
            Bandwidth != Bandwidth.CrossValidated,
            "not_applicable",
            $"smd has no cross-validation, as it holds at any bandwidth. Leave out [[Bandwidth]], or compare several "
                + $"with [[Path]]."
        );
        Require.That(
            Path.All(bandwidth => bandwidth is > 1e-100 and < 1e100),
            "invalid_value",
            $"Every bandwidth of [[Path]] must be a positive number."
        );
        Require.That(
            At is null || Path.Count == 0,
            "option_conflict",
            $"[[At]] gives the criterion alone. Leave out [[Path]], or leave out [[At]]."
        );
        Require.That(
            ImposeNull is null || (IsResampled && Tests.Count > 0),
            "not_applicable",
            $"[[ImposeNull]] applies to the bootstrap of a test. Add [[Tests]] and [[Bootstrap]], or leave it out."
        );
        RequireEnoughDraws();
    }

    // The interval's end is the draw of rank level × (B + 1), which must exist.
    private void RequireEnoughDraws()
    {
        bool givesIntervals = IsResampled && Intervals is null or IntervalKind.Bootstrap;
        int leastDraws = (int)Math.Min(Math.Ceiling(Level / (1 - Level) - 1e-6), int.MaxValue);
        Require.That(
            !givesIntervals || (Bootstrap ?? DefaultDraws) >= leastDraws,
            "invalid_value",
            $"A bootstrap interval at this [[Level]] needs at least {Wording.Count(leastDraws)} draws. "
                + $"Raise [[Bootstrap]], or use [[Intervals = IntervalKind.Wald]]."
        );
    }
}
