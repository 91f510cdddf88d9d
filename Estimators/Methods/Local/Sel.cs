using GpuEstim.Estimators.Methods.Local;
using GpuEstim.Estimators.Running;

namespace GpuEstim;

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
        Member member = new("sel", "Smoothed empirical likelihood", Gamma: -1, LocalForm.Md);
        return LocalFitter.Fit(run, this, model, member);
    }
}
