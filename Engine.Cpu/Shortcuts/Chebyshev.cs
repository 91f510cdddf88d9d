namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>Chebyshev expansions, which turn a smooth kernel on a box into a short sum of products.</summary>
internal static unsafe class Chebyshev
{
    /// <summary>T_0(t) to T_{order−1}(t).</summary>
    [MethodImpl(Inline)]
    public static void Basis(double t, int order, double* values)
    {
        // The recurrence can start from T_{−1} = t and T_0 = 1.
        double previous = t;
        double current = 1;
        for (int k = 0; k < order; k++)
        {
            values[k] = current;
            double next = 2 * t * current - previous;
            previous = current;
            current = next;
        }
    }

    /// <summary>
    /// c[l, k] with profile(offset + halfWidth·(t − s)) ≈ Σ c[l, k] T_l(t) T_k(s) for t and s in [−1, 1].
    /// </summary>
    [MethodImpl(HotLoop)]
    public static double[] Interaction(Func<double, double> profile, double offset, double halfWidth, int order)
    {
        // The Chebyshev nodes, and the cosine transform that turns values at them into coefficients.
        double[] nodes = new double[order];
        double[] transform = new double[order * order];
        for (int a = 0; a < order; a++)
        {
            nodes[a] = double.CosPi((a + 0.5) / order);
            for (int k = 0; k < order; k++)
            {
                // Whole turns are dropped in integers, so a high frequency loses no accuracy.
                double halfTurns = k * (2 * a + 1) % (4 * order) / (2.0 * order);
                double scale = (k == 0 ? 1.0 : 2.0) / order;
                transform[k * order + a] = scale * double.CosPi(halfTurns);
            }
        }

        // The weight between each pair of nodes.
        double[] samples = new double[order * order];
        for (int a = 0; a < order; a++)
        {
            for (int b = 0; b < order; b++)
                samples[a * order + b] = profile(offset + halfWidth * (nodes[a] - nodes[b]));
        }

        // The transform acts on the source's argument, and then on the target's.
        double[] halfway = TimesTransposed(transform, samples, order);
        return TimesTransposed(transform, halfway, order);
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
