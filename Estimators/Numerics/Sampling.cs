using GpuEstim.Engine.Layout;

namespace GpuEstim.Estimators.Numerics;

/// <summary>Seeded draws, and subsamples that do not depend on the order of the rows.</summary>
internal static class Sampling
{
    // A double holds 53 bits.
    private const int SpareBits = 64 - 53;
    private const double LastPlace = 1.0 / (1L << 53);

    /// <summary>By Box and Muller's method.</summary>
    public static double Normal(Random random)
    {
        double radius = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()));
        double angle = 2 * Math.PI * random.NextDouble();
        return radius * Math.Cos(angle);
    }

    /// <summary>A uniform number for a seed, a draw and a unit. Any draw can be made again, in any order.</summary>
    public static double Uniform(int seed, int draw, int unit) => Uniform(Stream(seed, draw), unit);

    public static ulong Stream(int seed, int draw) => Mix((ulong)(uint)seed << 32 | (uint)draw);

    public static double Uniform(ulong stream, int unit) => (long)(Mix(stream + (ulong)unit) >> SpareBits) * LastPlace;

    /// <summary>The SplitMix64 step.</summary>
    public static ulong Mix(ulong state)
    {
        state += 0x9E3779B97F4A7C15;
        state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9;
        state = (state ^ state >> 27) * 0x94D049BB133111EB;
        return state ^ state >> 31;
    }

    /// <summary>One row from each of <paramref name="count"/> equal runs of the rows sorted by some columns.</summary>
    public static int[] Stratified(IReadOnlyList<double[]> keys, int count) =>
        Stratified(Ordering.ByColumns(keys), count);

    /// <summary>The same of rows that are sorted already.</summary>
    public static int[] Stratified(int[] order, int count)
    {
        if (order.Length <= count)
            return order;

        int[] chosen = new int[count];
        for (int k = 0; k < count; k++)
        {
            long first = (long)order.Length * k / count;
            long end = (long)order.Length * (k + 1) / count;
            chosen[k] = order[first + (long)(Uniform(0, 0, k) * (end - first))];
        }

        return chosen;
    }
}
