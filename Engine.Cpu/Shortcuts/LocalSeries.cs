using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// The series part of the local criteria of one vector of sites: for each, a polynomial in t = (λ − centre)/radius.
/// </summary>
internal sealed class LocalSeries(Patch patch, int lanes)
{
    /// <summary>A site's row holds its kernel mass, and then the polynomial's coefficients.</summary>
    public const int Width = Patch.Terms;

    private readonly double[] _fields = new double[Width * lanes];

    public double Centre => patch.Centre;

    /// <summary>Takes consecutive rows of <paramref name="sums"/> into the lanes. Spare ones repeat the last.</summary>
    [MethodImpl(HotLoop)]
    public void Load(Block sums, int first, int count)
    {
        for (int lane = 0; lane < lanes; lane++)
        {
            int row = first + Math.Min(lane, count - 1);
            for (int field = 0; field < Width; field++)
                _fields[field * lanes + lane] = sums[row, field];
        }
    }

    public T Mass<T>()
        where T : unmanaged, IVector<T> => Field<T>(0);

    /// <summary>
    /// Adds the value, slope and curvature at λ. Past the radius it continues as a parabola, to keep a search concave.
    /// </summary>
    [MethodImpl(HotLoop)]
    public void AddAt<T>(T lambda, ref T value, ref T gradient, ref T curvature)
        where T : unmanaged, IVector<T>
    {
        T perRadius = T.Of(1 / patch.Radius);
        T wanted = (lambda - T.Of(Centre)) * perRadius;
        T t = T.Min(T.Max(wanted, T.Of(-1)), T.Of(1));
        T beyond = wanted - t;

        // Horner's rule gives the polynomial and its first two derivatives together.
        T level = default;
        T slope = default;
        T halfBend = default;
        for (int field = Width - 1; field > 0; field--)
        {
            halfBend = T.MultiplyAdd(halfBend, t, slope);
            slope = T.MultiplyAdd(slope, t, level);
            level = T.MultiplyAdd(level, t, Field<T>(field));
        }

        // Along the parabola to the wanted t, and from derivatives in t to derivatives in λ.
        value += level + beyond * (slope + beyond * halfBend);
        gradient += (slope + T.Of(2) * beyond * halfBend) * perRadius;
        curvature -= T.Of(2) * halfBend * perRadius * perRadius;
    }

    [MethodImpl(Inline)]
    private T Field<T>(int field)
        where T : unmanaged => Unsafe.ReadUnaligned<T>(ref Unsafe.As<double, byte>(ref _fields[field * lanes]));
}
