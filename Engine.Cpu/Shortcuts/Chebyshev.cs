namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>Chebyshev expansions, which turn a smooth kernel on a box into a short sum of products.</summary>
internal static unsafe class Chebyshev
{
    /// <summary>T_0(t) to T_{order−1}(t).</summary>
    [MethodImpl(Inline)]
    public static void Basis(double t, int order, double* values)
    {
        double previous = t,
            current = 1;
        for (int k = 0; k < order; k++)
        {
            values[k] = current;
            (previous, current) = (current, 2 * t * current - previous);
        }
    }

    /// <summary>c[l, k] with profile(offset + halfWidth·(t − s)) ≈ Σ c[l, k] T_l(t) T_k(s) for t and s in [−1, 1].</summary>
    [MethodImpl(HotLoop)]
    public static double[] Interaction(Func<double, double> profile, double offset, double halfWidth, int order)
    {
        double[] transform = new double[order * order],
            samples = new double[order * order],
            nodes = new double[order];
        for (int a = 0; a < order; a++)
        {
            nodes[a] = double.CosPi((a + 0.5) / order);
            for (int k = 0; k < order; k++)
                transform[k * order + a] =
                    (k == 0 ? 1.0 : 2.0) / order * double.CosPi(k * (2 * a + 1) % (4 * order) / (2.0 * order));
        }

        for (int slot = 0; slot < samples.Length; slot++)
            samples[slot] = profile(offset + halfWidth * (nodes[slot / order] - nodes[slot % order]));
        return TimesTransposed(transform, TimesTransposed(transform, samples, order), order);
    }

    [MethodImpl(HotLoop)]
    private static double[] TimesTransposed(double[] left, double[] right, int order)
    {
        double[] product = new double[order * order];
        for (int slot = 0; slot < product.Length; slot++)
        {
            (int row, int column) = Math.DivRem(slot, order);
            double sum = 0;
            for (int k = 0; k < order; k++)
                sum += left[row * order + k] * right[column * order + k];
            product[slot] = sum;
        }

        return product;
    }
}
