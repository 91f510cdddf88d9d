namespace GpuEstim.Engine.Layout;

/// <summary>The rows that alone get a neighbourhood, and an order in which close rows lie close.</summary>
/// <param name="Anchors">The anchor rows, group by group. Every group has at least one.</param>
/// <param name="Order">All the rows, with the groups in the same order.</param>
internal sealed record AnchorLayout(int[] Anchors, int[] Order);
