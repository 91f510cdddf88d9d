using ILGPU;
using ILGPU.IR;
using ILGPU.IR.Types;

namespace GpuEstim.Engine.Gpu;

/// <summary>
/// ILGPU merges struct types whose flattened fields agree, and keeps the nesting of the first that it meets. A later
/// struct that is nested otherwise then lands in local memory. A flat layout suits every nesting, so those are
/// declared first.
/// </summary>
internal static class FlatLayouts
{
    // The longest is the state of a trial pass with eight moments.
    private const int MostNumbers = 64;

    public static void Declare(Context context)
    {
        using IRContext types = new(context);
        BasicValueType[] numbers = [BasicValueType.Float32, BasicValueType.Float64];
        foreach (BasicValueType number in numbers)
        {
            for (int count = 2; count <= MostNumbers; count++)
                Declare(types, number, count);
        }
    }

    private static void Declare(IRContext types, BasicValueType number, int count)
    {
        StructureType.Builder layout = types.CreateStructureType(count);
        for (int field = 0; field < count; field++)
            layout.Add(types.GetPrimitiveType(number));
        layout.Seal();
    }
}
