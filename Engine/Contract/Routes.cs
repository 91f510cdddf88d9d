namespace GpuEstim.Engine.Contract;

/// <summary>The ways in which an engine can take a sum. docs/devices.md says when each is taken.</summary>
[Flags]
internal enum Routes
{
    None = 0,
    Dense = 1,
    Tiles = 2,
    RunningSums = 4,
    Interpolation = 8,
    Series = 16,
}
