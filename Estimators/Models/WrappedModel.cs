using System.Diagnostics.CodeAnalysis;

namespace GpuEstim.Estimators.Models;

/// <summary>A model made from another's moments. It has the same rows, parameters and conditioning variables.</summary>
internal abstract class WrappedModel : BoundModel
{
    [SetsRequiredMembers]
    protected WrappedModel(BoundModel inner)
        : base(inner.Table)
    {
        Names = inner.Names;
        MomentCount = inner.MomentCount;
        Start = inner.Start;
        Given = inner.Given;
        Exogenous = inner.Exogenous;
        Linear = inner.Linear;
        IsSmooth = inner.IsSmooth;
    }
}
