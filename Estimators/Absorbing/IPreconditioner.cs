namespace GpuEstim.Estimators.Absorbing;

/// <summary>P, a symmetric stand-in for the inverse of the reduced system S.</summary>
internal interface IPreconditioner
{
    /// <summary>After how many steps that gain little it is given up.</summary>
    int MostSlowSteps { get; }

    /// <summary>Sets <paramref name="scaled"/> to P times the gradient.</summary>
    void Apply(Four[] gradient, Four[] scaled);
}
