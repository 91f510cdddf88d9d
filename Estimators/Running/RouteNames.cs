using GpuEstim.Engine.Contract;

namespace GpuEstim.Estimators.Running;

/// <summary>The algorithms that an engine picked, as results name them.</summary>
internal static class RouteNames
{
    public static string? Of(Routes routes)
    {
        List<string> names = [];
        if (routes.HasFlag(Routes.Series))
            names.Add("power series");
        if (routes.HasFlag(Routes.RunningSums))
            names.Add("running sums");
        if (routes.HasFlag(Routes.Interpolation))
            names.Add("interpolation");
        if (routes.HasFlag(Routes.Tiles))
            names.Add("tiles");
        if (routes.HasFlag(Routes.Dense))
            names.Add("dense");
        return names.Count == 0 ? null : string.Join(" + ", names);
    }
}
