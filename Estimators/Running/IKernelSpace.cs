using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Estimators.Running;

/// <summary>What defines the weight of each pair of rows, so that a run can open a smoother on it.</summary>
internal interface IKernelSpace
{
    /// <param name="engine">Where the sums run.</param>
    /// <param name="dense">Give every pair a weight, and take no shortcut.</param>
    Smoother Open(IEngine engine, bool dense);
}
