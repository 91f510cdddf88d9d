namespace GpuEstim.Engine.Contract;

/// <summary>The columns of the result of <see cref="IKernelSession.Multipliers"/>.</summary>
internal static class MultiplierRecord
{
    /// <summary>Σ K.</summary>
    public const int Mass = 0;

    /// <summary>The maximum of Σ K ρ(λ'g).</summary>
    public const int Value = 1;

    /// <summary>The size of the polynomial continuation of ρ within that maximum.</summary>
    public const int Continued = 2;

    /// <summary>1 if the solver ran out of steps, else 0.</summary>
    public const int Unsolved = 3;

    /// <summary>The first of the columns of λ, one for each moment.</summary>
    public const int Lambda = 4;
}
