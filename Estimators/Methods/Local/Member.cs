namespace GpuEstim.Estimators.Methods.Local;

/// <summary>One estimator of the local family.</summary>
/// <param name="Method">The command that it belongs to.</param>
/// <param name="Title">The estimator in words.</param>
/// <param name="Gamma">γ; 1 for GMM, whose multipliers are those of continuous updating.</param>
/// <param name="Form">The criterion.</param>
/// <param name="Centred">For GMM: centre the local variance on the local mean.</param>
internal sealed record Member(string Method, string Title, double Gamma, LocalForm Form, bool Centred = false)
{
    public bool IsGmm => Form == LocalForm.Gmm;
}
