using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Formulas;

namespace GpuEstim;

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

    /// <summary>A column of sampling or precision weights. A row of weight zero is left out.</summary>
    [Option("weights", "COLUMN", "Sampling or precision weights. A row of weight zero is left out.")]
    public string? Weights { get; init; }

    /// <summary>In a model with controls: guard against curvature in them. True unless given.</summary>
    [Option("bends", "on|off", "In a model with controls, guard against curvature in them; on unless given.")]
    public bool? Bends { get; init; }

    /// <summary>The bandwidth of the local variance behind efficient weights, and of the kernel F statistic.</summary>
    [Option("weight-bandwidth", "auto|H[,H...]", "The bandwidth of the local variance, and of the kernel F statistic.")]
    public Bandwidth? WeightBandwidth { get; init; }

    /// <summary>In a model with controls: what the error's variance depends on; the instruments unless given.</summary>
    [Option(
        "variance-given",
        "COLUMNS",
        "In a model with controls, what the error's variance depends on; the instruments unless given."
    )]
    public IReadOnlyList<string> VarianceGiven { get; init; } = [];

    /// <summary>How many rows get a neighbourhood. Unless given: automatic with controls, and otherwise all.</summary>
    [Option("anchors", "auto|all|M", "How many rows get a neighbourhood; auto with controls, otherwise all.")]
    public Anchors? Anchors { get; init; }

    internal override IEnumerable<string> ColumnNames =>
        VarianceGiven.Count == 0 ? Exact : Exact.Concat(Formula.NamesIn(Conditioning.Parse([.. VarianceGiven])));

    internal override string? WeightColumn => Weights;

    /// <summary>The user's choice, or else the usual one. Dense sums ask for every pair.</summary>
    internal Anchors AnchorsInForce(bool hasControls) =>
        Anchors ?? (hasControls && !DenseSums ? Anchors.Auto : Anchors.All);

    /// <summary>How to get by with fewer anchors than this fit has; null if that would not help.</summary>
    internal Phrase? FewerAnchors(FitSize size)
    {
        Anchors anchors = AnchorsInForce(size.HasControls);
        if (anchors.Count is not null)
            return $"ask for fewer [[Anchors]]";
        if (!size.GainsFromAnchors)
            return null;
        if (anchors == Anchors.Auto)
            return $"give [[Anchors]] a small number, such as 1000";
        return $"use [[Anchors = Anchors.Auto]]";
    }

    internal override void Validate()
    {
        base.Validate();
        Require.That(
            WeightBandwidth != Bandwidth.CrossValidated,
            "invalid_value",
            $"[[WeightBandwidth]] has no cross-validation, as any weights are valid. Give a number, or leave it out."
        );
    }
}
