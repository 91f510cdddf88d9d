using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Multipliers;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>The step between two passes of the local solver.</summary>
internal static class NewtonKernels
{
    /// <summary>Each target's Newton step from the totals of the last pass.</summary>
    public static void Step<T, TTuple, TTriangle>(Launch<T> launch)
        where T : unmanaged, ILanes<T>
        where TTuple : unmanaged, ITuple<T, TTuple>
        where TTriangle : unmanaged, ITriangle<T, TTuple>
    {
        Entry tile = new(launch.Tiles, Grid.IdxX);
        if (tile.IsSpare || launch.IsFinished(tile.Target))
            return;

        int target = tile.Target;
        Slots<T> stored = new(launch.States, target, launch.Targets);
        NewtonState<T, TTuple, TTriangle> state = default;
        LocalSums<T, TTuple, TTriangle> sums = default;
        sums.Read(new Slots<T>(launch.Totals, target, launch.Targets));
        if (launch.Mode == Modes.Opening)
        {
            state.Open(ref sums, launch.Rho.MinusGamma);
        }
        else
        {
            state.Read(stored);
            state.Advance(ref sums);
        }

        state.Write(stored);
        launch.Unfinished[target] = state.Searching;
    }
}
