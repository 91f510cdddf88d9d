namespace GpuEstim.Estimators.Fitting;

/// <summary>How a method uses the instruments. It decides the steps of a model with controls, and the checks.</summary>
internal enum Approach
{
    /// <summary>Not at all: least squares.</summary>
    None,

    /// <summary>Linearly: two-stage least squares. There are no bends.</summary>
    Linear,

    /// <summary>Through functions that it estimates itself, from the one moment ωũ.</summary>
    Estimated,

    /// <summary>Through a kernel, from the 1 + p moments ω b ũ.</summary>
    Kernel,

    /// <summary>The same, with the inverse local variance in the weights.</summary>
    EfficientKernel,
}
