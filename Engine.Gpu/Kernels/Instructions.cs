using System.Reflection;
using ILGPU;
using ILGPU.Algorithms;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.IR;
using ILGPU.IR.Intrinsics;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>CUDA instructions that ILGPU does not write by itself, each beside its equal for OpenCL.</summary>
internal static class Instructions
{
    /// <summary>a·b + c, held between 0 and 1. A card does that within the one instruction.</summary>
    [IntrinsicImplementation]
    public static float Saturate(float a, float b, float c) => SaturateOnOpenCl(a, b, c);

    public static float SaturateOnOpenCl(float a, float b, float c) => XMath.Clamp(a * b + c, 0, 1);

    public static void WriteSaturate(PTXBackend backend, PTXCodeGenerator generator, Value call) =>
        Write("fma.rn.ftz.sat.f32", generator, call);

    /// <summary>a/b in full. Where it can see that a is 1, ILGPU's fast mode takes a reciprocal of 20 bits.</summary>
    [IntrinsicImplementation]
    public static double Divide(double a, double b) => DivideOnOpenCl(a, b);

    public static double DivideOnOpenCl(double a, double b) => a / b;

    public static void WriteDivide(PTXBackend backend, PTXCodeGenerator generator, Value call) =>
        Write("div.rn.f64", generator, call);

    public static void Register(Context.Builder builder)
    {
        Register(builder, nameof(Saturate), nameof(WriteSaturate), nameof(SaturateOnOpenCl));
        Register(builder, nameof(Divide), nameof(WriteDivide), nameof(DivideOnOpenCl));
    }

    private static void Register(Context.Builder builder, string name, string ptxWriter, string onOpenCl)
    {
        MethodInfo method = typeof(Instructions).GetMethod(name)!;
        PTXIntrinsic instruction = new(typeof(Instructions), ptxWriter, IntrinsicImplementationMode.GenerateCode);
        CLIntrinsic call = new(typeof(Instructions), onOpenCl, IntrinsicImplementationMode.Redirect);
        builder.GetIntrinsicManager().RegisterMethod(method, instruction);
        builder.GetIntrinsicManager().RegisterMethod(method, call);
    }

    private static void Write(string opcode, PTXCodeGenerator generator, Value call)
    {
        using PTXCodeGenerator.CommandEmitter command = generator.BeginCommand(opcode);
        command.AppendArgument(generator.AllocateHardware(call));
        foreach (Value argument in call.Nodes)
            command.AppendArgument(generator.LoadPrimitive(argument));
    }
}
