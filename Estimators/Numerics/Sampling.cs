using GpuEstim.Engine.Layout;

namespace GpuEstim.Estimators.Numerics;

/// <summary>Seeded draws, and subsamples that do not depend on the order of the rows.</summary>
internal static class Sampling
{
    public static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

    /// <summary>A uniform number for a seed, a draw and a unit. Any draw can be made again, in any order.</summary>
    public static double Uniform(int seed, int draw, int unit) => Uniform(Stream(seed, draw), unit);

    public static ulong Stream(int seed, int draw) => Mix((ulong)(uint)seed << 32 | (uint)draw);

    public static double Uniform(ulong stream, int unit) =>
        (long)(Mix(stream + (ulong)unit) >> 11) * (1 / 9007199254740992.0);

    /// <summary>The SplitMix64 step.</summary>
    public static ulong Mix(ulong state)
    {
        state += 0x9E3779B97F4A7C15;
        state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9;
        state = (state ^ state >> 27) * 0x94D049BB133111EB;
        return state ^ state >> 31;
    }

    /// <summary>One row from each of <paramref name="count"/> equal runs of the rows sorted by some columns.</summary>
    public static int[] Stratified(IReadOnlyList<double[]> keys, int count)
    {
        int[] order = Ordering.ByColumns(keys);
        return order.Length <= count
            ? order
            :
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(k =>
                    {
                        (long first, long end) = ((long)order.Length * k / count, (long)order.Length * (k + 1) / count);
                        return order[first + (long)(Uniform(0, 0, k) * (end - first))];
                    }),
            ];
    }
}
