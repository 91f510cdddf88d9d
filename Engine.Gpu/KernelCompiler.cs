using System.Reflection;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>Turns a kernel's method into code that is loaded on a device.</summary>
internal static class KernelCompiler
{
    private const string FusingPragmas = """
        #ifdef __clang__
        #pragma clang diagnostic ignored "-Weverything"
        #pragma clang fp contract(fast)
        #endif

        """;

    public static ILGPU.Runtime.Kernel Load(Accelerator accelerator, MethodInfo method)
    {
        EntryPointDescription entry = EntryPointDescription.FromExplicitlyGroupedKernel(method);
        CompiledKernel compiled = accelerator.CompileKernel(entry);
        if (compiled is CLCompiledKernel openCl)
            AllowFusing(openCl);
        return accelerator.LoadKernel(compiled);
    }

    // ILGPU writes each operation as a statement of its own, and OpenCL C fuses a product and a sum only within one.
    // ILGPU has no way to pass a flag, so a pragma is put in front of its source.
    private static void AllowFusing(CLCompiledKernel compiled)
    {
        const string FieldName = $"<{nameof(CLCompiledKernel.Source)}>k__BackingField";
        const BindingFlags Private = BindingFlags.NonPublic | BindingFlags.Instance;
        FieldInfo? source = typeof(CLCompiledKernel).GetField(FieldName, Private);
        source?.SetValue(compiled, FusingPragmas + compiled.Source);
    }
}
