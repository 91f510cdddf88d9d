using System.Reflection;
using System.Runtime.CompilerServices;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;

namespace GpuEstim.Engine.Gpu;

/// <summary>Turns a kernel's method into code that is loaded on a device.</summary>
internal static class KernelCompiler
{
    // ILGPU writes each operation as a statement of its own, and OpenCL C fuses a product and a sum only within one.
    private const string FusingPragmas = """
        #ifdef __clang__
        #pragma clang diagnostic ignored "-Weverything"
        #pragma clang fp contract(fast)
        #endif

        """;

    // ILGPU's barrier is unknown to OpenCL 1.2, and does not fence local memory, where the kernels keep their tiles.
    private const string FullBarrier = """
        #undef work_group_barrier
        #define work_group_barrier(fences) barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)

        """;

    public static ILGPU.Runtime.Kernel Load(Accelerator accelerator, MethodInfo method)
    {
        EntryPointDescription entry = EntryPointDescription.FromExplicitlyGroupedKernel(method);
        CompiledKernel compiled = accelerator.CompileKernel(entry);
        if (compiled is not CLCompiledKernel openCl)
            return accelerator.LoadKernel(compiled);

        SourceOf(openCl) = FusingPragmas + FullBarrier + openCl.Source;
        try
        {
            return accelerator.LoadKernel(openCl);
        }
        catch (CLException failure) when (failure.Error == CLError.CL_BUILD_PROGRAM_FAILURE)
        {
            throw new KernelBuildException(BuildLog((CLAccelerator)accelerator, openCl), failure);
        }
    }

    // ILGPU has no way to pass a flag to the compiler, so its source is edited.
    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = $"<{nameof(CLCompiledKernel.Source)}>k__BackingField")]
    private static extern ref string SourceOf(CLCompiledKernel compiled);

    // ILGPU drops the log of a build that fails, so the build is made to fail again.
    private static string BuildLog(CLAccelerator accelerator, CLCompiledKernel kernel)
    {
        CLKernel.LoadKernel(accelerator, kernel.Name, kernel.Source, kernel.CVersion, out _, out _, out string? log);
        return log?.TrimEnd('\0') ?? "";
    }
}
