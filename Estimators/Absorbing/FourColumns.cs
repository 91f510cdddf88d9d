using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static GpuEstim.Engine.Arithmetic.Jit;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>Four consecutive columns, read and written a row at a time. The last one fills any spare lanes.</summary>
internal readonly struct FourColumns(double[][] columns, int first)
{
    private readonly double[] _a = columns[first];
    private readonly double[] _b = columns[Math.Min(first + 1, columns.Length - 1)];
    private readonly double[] _c = columns[Math.Min(first + 2, columns.Length - 1)];
    private readonly double[] _d = columns[Math.Min(first + 3, columns.Length - 1)];

    public Four this[int row]
    {
        [MethodImpl(Inline)]
        get => Vector256.Create(_a[row], _b[row], _c[row], _d[row]);
        [MethodImpl(Inline)]
        set
        {
            _a[row] = value[0];
            _b[row] = value[1];
            _c[row] = value[2];
            _d[row] = value[3];
        }
    }
}
