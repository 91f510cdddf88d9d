using GpuEstim.Estimators.Methods.Local;
using GpuEstim.Estimators.Running;

namespace GpuEstim;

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

/// <summary>The local Cressie–Read family (Smith, 2007), with <see cref="Sel"/> at γ = −1, and local GMM.</summary>
public sealed record Local : LocalEstimator
{
    /// <summary>
    /// −1 is empirical likelihood, −½ Hellinger, 0 exponential tilting and 1 continuous updating. 0 unless given.
    /// </summary>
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
        return LocalFitter.Fit(run, this, model, ChosenMember());
    }

    internal override void Validate()
    {
        base.Validate();
        Require.That(
            Gamma is null or >= -10 and <= 10,
            "invalid_value",
            $"[[Gamma]] must lie between -10 and 10. The usual values are -1, -0.5, 0 and 1."
        );
        Require.That(
            Form != LocalForm.Gmm || Gamma is null,
            "not_applicable",
            $"[[Gamma]] does not apply to [[Form = LocalForm.Gmm]]. Leave it out."
        );
        Require.That(
            Form == LocalForm.Gmm || !Centered,
            "not_applicable",
            $"[[Centered]] applies to [[Form = LocalForm.Gmm]] only. Add that, or leave it out."
        );
    }

    private Member ChosenMember()
    {
        if (Form == LocalForm.Gmm)
            return new("local", "Two-step local GMM", Gamma: 1, Form, Centered);

        double gamma = Gamma ?? 0;
        string family = gamma switch
        {
            -1 => "empirical likelihood",
            -0.5 => "Hellinger distance",
            0 => "exponential tilting",
            1 => "continuous updating",
            _ => "Cressie-Read",
        };
        string title = $"Local {family} (gamma = {Wording.Number(gamma)}, {Wording.Name(Form)} form)";
        return new("local", title, gamma, Form);
    }
}
