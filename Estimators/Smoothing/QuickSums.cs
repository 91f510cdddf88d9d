using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>Keeps a check, or a choice that need not be exact, from costing n² time.</summary>
internal static class QuickSums
{
    private const int MostPlaces = 1 << 14;
    private const int CoarsePlaces = 1 << 13;

    /// <summary>
    /// The space as it is if its sums are quick. Otherwise rows move to the centres of small cells, and an engine
    /// treats the rows at one place as one.
    /// </summary>
    public static KernelSpace Coarsen(KernelSpace space)
    {
        if (space.Values.Length <= 1 || space.Rows <= MostPlaces)
            return space;

        Cells cells = Cells.Of(space).CutInto(CoarsePlaces);
        if (cells.ArePoints)
            return space;
        return space with { Values = Array.ConvertAll(cells.Means, means => Geometry.Gather(means, cells.Rows.OfRow)) };
    }

    /// <summary>Whether to sum on the processor whatever the device: only there does a line take linear time.</summary>
    public static bool PrefersHost(KernelSpace space) =>
        space.Values.Length <= 1 && space.Anchors is null && space.Rows > AnchorRule.OfSums.SmallData;

    /// <summary>A smoother for one piece of work, on the processor if <see cref="PrefersHost"/>.</summary>
    public static T With<T>(Run run, KernelSpace space, Func<Smoother, T> work, bool auxiliary = false) =>
        run.With(space, work, auxiliary, onHost: PrefersHost(space));
}
