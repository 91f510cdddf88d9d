using GpuEstim.Estimators.Methods.Local;
using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Running;

namespace GpuEstim;

/// <summary>A method that imposes the moment restriction in a neighbourhood of every row.</summary>
public abstract record LocalEstimator : SmoothingEstimator
{
    private protected LocalEstimator() { }

    /// <summary>τ: leave out of the criterion the rows whose density estimate is below h^τ.</summary>
    [Option("trim", "TAU", "Leave out rows whose density estimate is below h^TAU.")]
    public double? Trim { get; init; }

    /// <summary>Test the model itself, with a wild bootstrap of <see cref="PointEstimator.Bootstrap"/> draws.</summary>
    [Option("spec-test", null, "Test whether the model itself is rejected.")]
    public bool SpecificationTest { get; init; }

    /// <summary>A condition on the conditioning variables that limits the specification test to a region.</summary>
    [Option("spec-region", "EXPR", "Limit that test to the rows that meet this condition.")]
    public string? SpecificationRegion { get; init; }

    internal override IEnumerable<string> ColumnNames =>
        base.ColumnNames.Concat(
            SpecificationRegion is null ? [] : ExpressionParser.Parse(SpecificationRegion, "region").Names()
        );

    /// <inheritdoc/>
    public abstract override LocalFit Fit(Table data, Model model, CancellationToken cancellationToken = default);

    internal override void Validate()
    {
        base.Validate();
        Allow(
            "This method",
            [GpuEstim.Variance.Robust, GpuEstim.Variance.Information, GpuEstim.Variance.Hessian],
            [IntervalKind.Wald, IntervalKind.Profile]
        );
        Require(Trim is null or > 0 and <= 1, "--trim is an exponent τ between 0 and 1, such as 0.9.");
        Require(
            Cluster is null || Variance is null or GpuEstim.Variance.Robust,
            "Only the robust variance can be clustered. Leave out --se or --cluster."
        );
        Require(
            SpecificationTest || Bootstrap is null && SpecificationRegion is null,
            "Here --bootstrap and --spec-region serve the specification test only. Add --spec-test, or leave them out."
        );
        Require(
            At is null || !SpecificationTest,
            "--at gives the criterion alone. Leave out --spec-test, or leave out --at."
        );
    }
}

/// <summary>
/// Smoothed empirical likelihood (Kitamura, Tripathi and Ahn, 2004): minimises Σ_i max_λ Σ_j w_ij log(1 + λ'g_j).
/// It is efficient, and unchanged by any normalisation of the moments.
/// </summary>
public sealed record Sel : LocalEstimator
{
    /// <inheritdoc/>
    public override LocalFit Fit(Table data, Model model, CancellationToken cancellationToken = default)
    {
        using Run run = new(this, data, model, cancellationToken);
        return new LocalFitter(run, this, model, -1, LocalForm.Md, centred: false).Fit(
            new("sel") { Title = "Smoothed empirical likelihood" }
        );
    }
}

/// <summary>The criterion of a <see cref="Local"/> estimator.</summary>
public enum LocalForm
{
    /// <summary>The least Cressie–Read discrepancy between implied probabilities and kernel weights.</summary>
    Md,

    /// <summary>Generalised empirical likelihood: the sum of the local dual maxima.</summary>
    Gel,

    /// <summary>Two-step local GMM.</summary>
    Gmm,
}

/// <summary>The local Cressie–Read family (Smith, 2007), which holds <see cref="Sel"/> at γ = −1, and local GMM.</summary>
public sealed record Local : LocalEstimator
{
    /// <summary>−1 is empirical likelihood, −½ Hellinger, 0 exponential tilting and 1 continuous updating. 0 unless given.</summary>
    [Option(
        "gamma",
        "G|el|hellinger|et|cue",
        "The Cressie-Read parameter; the names are -1, -0.5, 0 and 1. 0 unless given."
    )]
    public double? Gamma { get; init; }

    /// <summary>The criterion.</summary>
    [Option("form", "md|gel|gmm", "The criterion.")]
    public LocalForm Form { get; init; }

    /// <summary>For GMM: centre the local variance on the local mean.</summary>
    [Option("centered", null, "With [[Form = LocalForm.Gmm]], centre the local variance.")]
    public bool Centered { get; init; }

    /// <inheritdoc/>
    public override LocalFit Fit(Table data, Model model, CancellationToken cancellationToken = default)
    {
        using Run run = new(this, data, model, cancellationToken);
        double gamma = Form == LocalForm.Gmm ? 1 : Gamma ?? 0;
        string family = gamma switch
        {
            -1 => "empirical likelihood",
            -0.5 => "Hellinger distance",
            0 => "exponential tilting",
            1 => "continuous updating",
            _ => "Cressie-Read",
        };
        return new LocalFitter(run, this, model, gamma, Form, Centered).Fit(
            new("local")
            {
                Title =
                    Form == LocalForm.Gmm
                        ? "Two-step local GMM"
                        : $"Local {family} (gamma = {Wording.Number(gamma)}, {Wording.Name(Form)} form)",
            }
        );
    }

    internal override void Validate()
    {
        base.Validate();
        Require(
            Gamma is null or >= -10 and <= 10,
            "--gamma must lie between -10 and 10. The usual values are -1, -0.5, 0 and 1."
        );
        Require(Form != LocalForm.Gmm || Gamma is null, "--gamma does not apply to --form gmm. Leave it out.");
        Require(
            Form == LocalForm.Gmm || !Centered,
            "--centered applies to --form gmm only. Add that, or leave it out."
        );
    }
}
