using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Methods.WeakIv;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Running;

namespace GpuEstim;

/// <summary>Where the true value lies under the alternative, relative to the null.</summary>
public enum Alternative
{
    /// <summary>On either side.</summary>
    TwoSided,

    /// <summary>Below it.</summary>
    Less,

    /// <summary>Above it.</summary>
    Greater,
}

/// <summary>Which residuals give the variances of the conditional likelihood ratio test.</summary>
public enum ClrVariance
{
    /// <summary>The errors under the null, as in the Anderson–Rubin and Kleibergen tests.</summary>
    Restricted,

    /// <summary>
    /// Those of the regressions on the instruments. The test then rejects too often in small samples.
    /// </summary>
    Unrestricted,
}

/// <summary>
/// Tests and confidence sets for one parameter that keep their level however weak the instruments are: the
/// nearest-neighbour test of Jun and Pinkse, and for linear models the parametric tests beside it.
/// </summary>
public sealed record WeakIv : Estimator
{
    /// <summary>The parameter of interest; unless given, the only endogenous regressor or the only parameter.</summary>
    [Option("parameter", "NAME", "The parameter of the confidence sets, where [[Null]] does not name it.")]
    public string? Parameter { get; init; }

    /// <summary>Its value under the null. Without it the result has confidence sets only.</summary>
    [Option("null", "x=V", "The hypothesis. Without it, only confidence sets are given.")]
    public double? Null { get; init; }

    /// <summary>k; about n^0.8 unless given.</summary>
    [Option("neighbors", "K", "The number of nearest neighbours.")]
    public int? Neighbors { get; init; }

    /// <summary>Applies to the Jun–Pinkse and N tests. The others are always two-sided.</summary>
    [Option("alternative", "two-sided|less|greater", "Where the truth lies under the alternative.")]
    public Alternative Alternative { get; init; }

    /// <summary>How each conditioning variable is transformed before distances are taken.</summary>
    [Option("scale", "rank|sd|none", "How conditioning variables are transformed before distances are taken.")]
    public Scale Scale { get; init; } = Scale.Sd;

    /// <summary>A column that marks clusters of rows that may be correlated, or several with commas between.</summary>
    [Option("cluster", "COLUMNS", "Allow for clusters. With several columns, only the linear tests are given.")]
    public string? Cluster { get; init; }

    /// <summary>A column of sampling or precision weights. A row of weight zero is left out.</summary>
    [Option("weights", "COLUMN", "Sampling or precision weights. A row of weight zero is left out.")]
    public string? Weights { get; init; }

    /// <summary>
    /// In a model with controls: guard the Jun–Pinkse test against curvature in them. True unless given.
    /// </summary>
    [Option("bends", "on|off", "In a model with controls, guard against curvature in them; on unless given.")]
    public bool? Bends { get; init; }

    /// <summary>Which residuals give the variances of the conditional likelihood ratio test.</summary>
    [Option("clr", "restricted|unrestricted", "The residuals behind the CLR test; unrestricted ones reject too often.")]
    public ClrVariance Clr { get; init; }

    /// <summary>
    /// Solve for a linear model's other endogenous regressors as the paper does for any nuisance parameter. With no
    /// identification, the Jun–Pinkse test then rejects too often.
    /// </summary>
    [Option("scan-nuisance", null, "Treat other endogenous regressors as the paper does, which rejects too often.")]
    public bool ScanNuisance { get; init; }

    /// <summary>For simulations, which need neither the sets nor the diagnostics.</summary>
    internal bool SkipsSets { get; init; }

    internal override string? ClusterColumns => Cluster;

    internal override string? WeightColumn => Weights;

    /// <inheritdoc/>
    public override WeakIvResult Fit(Table data, Model model, CancellationToken cancellationToken = default)
    {
        Require.That(
            !ScanNuisance || model is not FormulaModel { HasControls: true },
            "not_applicable",
            $"[[ScanNuisance]] applies to a two-part formula or a moment. Leave it out."
        );
        using Run run = new(this, data, model, cancellationToken);
        return WeakIvFitter.Fit(run, this, model);
    }

    internal override Plan PlanFor(FitSize size) => WeakIvPlan.Of(this, size);

    internal override void Validate()
    {
        base.Validate();
        Require.That(
            Precision == Precision.Double,
            "invalid_value",
            $"Nearest neighbours are found exactly, in double precision. Leave out [[Precision]]."
        );
        Require.That(
            Null is null || double.IsFinite(Null.Value),
            "invalid_value",
            $"[[Null]] needs a finite value, as in [[Null = 1]]."
        );
        Require.That(
            Clr == ClrVariance.Restricted || (Cluster is null && Hac is null),
            "option_conflict",
            $"[[Clr = ClrVariance.Unrestricted]] takes the rows as independent. Leave it out."
        );
        Require.That(
            !ScanNuisance || (Cluster is null && Hac is null),
            "option_conflict",
            $"[[ScanNuisance]] takes the rows as independent. Leave it out."
        );
    }
}
