namespace GpuEstim.Cli;

internal enum ExitStatus
{
    Done = 0,
    Bug = 1,
    BadInput = 2,
    NotConverged = 3,
    DeviceFailed = 4,
    Interrupted = 130,
}
