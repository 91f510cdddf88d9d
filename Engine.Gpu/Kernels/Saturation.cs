using System.Reflection;
using ILGPU;
using ILGPU.Algorithms;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.IR;
using ILGPU.IR.Intrinsics;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>A CUDA card holds a float between 0 and 1 as part of the instruction that makes it, at no cost.</summary>
internal static class Saturation
{
    /// <summary>a·b + c, held between 0 and 1.</summary>
    [IntrinsicImplementation]
    public static float MultiplyAdd(float a, float b, float c) => OnOpenCl(a, b, c);

    public static float OnOpenCl(float a, float b, float c) => XMath.Clamp(a * b + c, 0, 1);

    public static void Register(Context.Builder builder)
    {
        MethodInfo method = typeof(Saturation).GetMethod(nameof(MultiplyAdd))!;
        PTXIntrinsic instruction = new(typeof(Saturation), nameof(Write), IntrinsicImplementationMode.GenerateCode);
        CLIntrinsic call = new(typeof(Saturation), nameof(OnOpenCl), IntrinsicImplementationMode.Redirect);
        builder.GetIntrinsicManager().RegisterMethod(method, instruction);
        builder.GetIntrinsicManager().RegisterMethod(method, call);
    }

    /// <summary>ILGPU calls this for the PTX of each call.</summary>
    public static void Write(PTXBackend backend, PTXCodeGenerator generator, Value call)
    {
        using PTXCodeGenerator.CommandEmitter command = generator.BeginCommand("fma.rn.ftz.sat.f32");
        command.AppendArgument(generator.AllocateHardware(call));
        foreach (Value argument in call.Nodes)
            command.AppendArgument(generator.LoadPrimitive(argument));
    }
}
