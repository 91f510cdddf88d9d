using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Methods.Local;
using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim;

/// <summary>A method that imposes the moment restriction in a neighbourhood of every row.</summary>
public abstract record LocalEstimator : SmoothingEstimator
{
    private protected LocalEstimator() { }

    /// <summary>τ: leave out of the criterion the rows whose density estimate is below h^τ.</summary>
    [Option("trim", "TAU", "Leave out rows whose density estimate is below h^TAU.")]
    public double? Trim { get; init; }

    /// <summary>Test the model itself, by a wild bootstrap of <see cref="PointEstimator.Bootstrap"/> draws.</summary>
    [Option("spec-test", null, "Test whether the model itself is rejected.")]
    public bool SpecificationTest { get; init; }

    /// <summary>A condition on the conditioning variables that limits the specification test to a region.</summary>
    [Option("spec-region", "EXPR", "Limit that test to the rows that meet this condition.")]
    public string? SpecificationRegion { get; init; }

    internal override IEnumerable<string> ColumnNames =>
        SpecificationRegion is null
            ? base.ColumnNames
            : base.ColumnNames.Concat(ExpressionParser.Parse(SpecificationRegion, "region").Names());

    /// <inheritdoc/>
    public abstract override LocalFit Fit(Table data, Model model, CancellationToken cancellationToken = default);

    internal override Plan PlanFor(FitSize size) => LocalPlan.Of(this, size);

    internal override void Validate()
    {
        base.Validate();
        Allow(
            "This method",
            [GpuEstim.Variance.Robust, GpuEstim.Variance.Information, GpuEstim.Variance.Hessian],
            [IntervalKind.Wald, IntervalKind.Profile]
        );
        Require.That(
            Trim is null or > 0 and <= 1,
            "invalid_value",
            $"[[Trim]] is an exponent τ between 0 and 1, such as 0.9."
        );
        Require.That(
            (Cluster is null && Hac is null) || Variance is null or GpuEstim.Variance.Robust,
            "option_conflict",
            $"Only the robust variance can follow [[Cluster]] or [[Hac]]. Leave out [[Variance]], or those."
        );
        Require.That(
            SpecificationTest || (Bootstrap is null && SpecificationRegion is null),
            "not_applicable",
            $"Here [[Bootstrap]] and [[SpecificationRegion]] serve the specification test only. "
                + $"Add [[SpecificationTest]], or leave them out."
        );
        Require.That(
            At is null || !SpecificationTest,
            "option_conflict",
            $"[[At]] gives the criterion alone. Leave out [[SpecificationTest]], or leave out [[At]]."
        );
    }
}
