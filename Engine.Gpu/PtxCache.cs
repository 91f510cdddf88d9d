using System.Reflection;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace GpuEstim.Engine.Gpu;

/// <summary>
/// CUDA kernels, compiled once in a process for every card and fit. That needs no device, so it can begin before one
/// is open. A driver assembles the same PTX for any card from the V100 on.
/// </summary>
internal static class PtxCache
{
    private static readonly CudaArchitecture Architecture = CudaArchitecture.SM_70;
    private static readonly CudaInstructionSet Instructions = CudaInstructionSet.ISA_70;
    private static readonly Dictionary<MethodInfo, PTXCompiledKernel> Compiled = [];
    private static PTXBackend? _backend;

    public static bool Serves(Accelerator accelerator) =>
        accelerator is CudaAccelerator card && card.Architecture >= Architecture && card.InstructionSet >= Instructions;

    public static PTXCompiledKernel Get(MethodInfo kernel)
    {
        // An ILGPU context compiles one kernel at a time.
        lock (Compiled)
        {
            if (Compiled.TryGetValue(kernel, out PTXCompiledKernel? known))
                return known;

            _backend ??= new(GpuDevices.CreateContext(), Architecture, Instructions, nvvmAPI: null!);
            EntryPointDescription entry = EntryPointDescription.FromExplicitlyGroupedKernel(kernel);
            var compiled = (PTXCompiledKernel)_backend.Compile(entry, KernelSpecialization.Empty);
            Compiled[kernel] = compiled;
            return compiled;
        }
    }
}
