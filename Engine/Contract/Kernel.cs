namespace GpuEstim;

/// <summary>The density that turns a scaled distance into a weight.</summary>
public enum Kernel
{
    /// <summary>The standard normal density.</summary>
    Gaussian,

    /// <summary>¾(1 − u²) on |u| ≤ 1.</summary>
    Epanechnikov,

    /// <summary>15/16 (1 − u²)² on |u| ≤ 1.</summary>
    Biweight,

    /// <summary>1 − |u| on |u| ≤ 1.</summary>
    Triangular,

    /// <summary>½ exp(−|u|).</summary>
    Laplace,

    /// <summary>The standard logistic density.</summary>
    Logistic,

    /// <summary>Student's t density with 5 degrees of freedom.</summary>
    Student,
}
