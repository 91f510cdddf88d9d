namespace GpuEstim.Engine.Cpu.Series;

/// <summary>
/// Multiplies out a series in t'z = Σ_a t_a z_a. Each term is then a monomial in a site's t times the same monomial in
/// a row's z. Only the terms that can matter are kept.
/// </summary>
internal static class SeriesTerms
{
    // Relative to the leading term, and for the worst row.
    private const double Negligible = 1e-12;

    /// <summary>The families by rising degree, or null if they fill more than so many panels.</summary>
    /// <param name="series">The function of t'z.</param>
    /// <param name="sizes">The largest |z_a| of any row, for each axis.</param>
    /// <param name="mostPanels">What the caller can afford.</param>
    public static TermFamily[]? Choose(TaylorSeries series, double[] sizes, int mostPanels)
    {
        int q = sizes.Length;
        int[] none = new int[q];
        int[] noneLower = new int[q];
        Array.Fill(noneLower, -1);
        List<TermFamily> families = [new(none, Coefficients(series, sizes, none), noneLower)];
        int panels = families[0].Width / TermFamily.Panel;

        for (int next = 0; next < families.Count && panels <= mostPanels; next++)
        {
            // Raising only the last axis in use, or a later one, comes to each family once.
            int[] parent = families[next].Powers;
            int lastUsed = Array.FindLastIndex(parent, power => power > 0);
            for (int axis = Math.Max(lastUsed, 1); axis < q; axis++)
            {
                int[] powers = Changed(parent, axis, by: 1);
                double[] coefficients = Coefficients(series, sizes, powers);
                if (coefficients.Length == 0 || LowerFamilies(families, powers) is not { } lower)
                    continue;
                families.Add(new(powers, coefficients, lower));
                panels += coefficients.Length / TermFamily.Panel;
            }
        }

        return panels <= mostPanels ? [.. families] : null;
    }

    // Up to the last power of the first axis that is not negligible.
    private static double[] Coefficients(TaylorSeries series, double[] sizes, int[] powers)
    {
        // The multinomial coefficient and the size of the monomial grow one factor at a time.
        int degree = 0;
        double ways = 1;
        double size = 1;
        double thinnest = sizes[0];
        for (int axis = 1; axis < powers.Length; axis++)
        {
            for (int power = 1; power <= powers[axis]; power++)
            {
                degree++;
                ways = ways * degree / power;
                size *= sizes[axis];
                thinnest = Math.Min(thinnest, sizes[axis]);
            }
        }

        // It is the slope of ρ that places the maximum, and along a thin axis a small term has a large slope.
        double least = series.Derivative == 0 ? Negligible * thinnest : Negligible;
        double[] coefficients = new double[TaylorSeries.Length];
        int needed = 0;
        for (int k = 0; degree + k < TaylorSeries.Length; k++)
        {
            coefficients[k] = series.Coefficients[degree + k] * ways;
            if (Math.Abs(coefficients[k]) * size >= least)
                needed = k + 1;
            ways = ways * (degree + k + 1) / (k + 1);
            size *= sizes[0];
        }

        int panels = (needed + TermFamily.Panel - 1) / TermFamily.Panel;
        return coefficients[..(panels * TermFamily.Panel)];
    }

    // Null if one of them was negligible, which makes this one so too.
    private static int[]? LowerFamilies(List<TermFamily> families, int[] powers)
    {
        int[] lower = new int[powers.Length];
        for (int axis = 0; axis < powers.Length; axis++)
        {
            int[] wanted = Changed(powers, axis, by: -1);
            lower[axis] = families.FindLastIndex(family => family.Powers.AsSpan().SequenceEqual(wanted));
            if (powers[axis] > 0 && lower[axis] < 0)
                return null;
        }

        return lower;
    }

    private static int[] Changed(int[] powers, int axis, int by)
    {
        int[] changed = [.. powers];
        changed[axis] += by;
        return changed;
    }
}
