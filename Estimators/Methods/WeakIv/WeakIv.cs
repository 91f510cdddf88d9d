using GpuEstim.Estimators.Methods.WeakIv;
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

    /// <summary>For simulations, which need the tests alone.</summary>
    internal bool SkipsSets { get; init; }

    /// <inheritdoc/>
    public override WeakIvResult Fit(Table data, Model model, CancellationToken cancellationToken = default)
    {
        using Run run = new(this, data, model, cancellationToken);
        return new WeakIvFitter(run, this, model).Fit();
    }

    internal override void Validate()
    {
        base.Validate();
        Require.That(
            Precision == Precision.Double,
            "invalid_value",
            $"Nearest neighbours are found exactly, in double precision. Leave out --precision."
        );
        Require.That(
            Null is null || double.IsFinite(Null.Value),
            "invalid_value",
            $"--null needs a finite value, as in --null x=1."
        );
    }
}
