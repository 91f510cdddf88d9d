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
        int target = PairKernel.OwnTarget(launch);
        if (target < 0)
            return;

        Slots<T> fields = new(launch.TargetFields, target, launch.Targets);
        Slots<T> totals = new(launch.Totals, target, launch.Targets);
        NewtonState<T, TTuple, TTriangle> state = default;
        LocalSums<T, TTuple, TTriangle> sums = default;
        sums.Read(totals);
        if (launch.Mode == Modes.Opening)
        {
            state.Open(ref sums, launch.Rho.MinusGamma);
        }
        else
        {
            state.Read(fields);
            state.Advance(ref sums);
        }

        state.Write(fields);

        // Clear the totals for the next pass.
        sums = default;
        sums.Write(totals);
        sums.Write(new Slots<T>(launch.Errors, target, launch.Targets));

        if (T.AnyLess(T.Of(0), state.Searching))
            launch.Unfinished[Grid.IdxX] = 1;
    }

    /// <summary>Adds a tile's sums to the totals, and starts them again.</summary>
    public static void Flush<T, TTuple, TTriangle>(
        ref LocalSums<T, TTuple, TTriangle> sums,
        in Launch<T> launch,
        int target
    )
        where T : unmanaged, ILanes<T>
        where TTuple : unmanaged, ITuple<T, TTuple>
        where TTriangle : unmanaged, ITriangle<T, TTuple>
    {
        sums.Write(new TotalSlots<T>(launch.Totals, launch.Errors, target, launch.Targets));
        sums = default;
    }
}
