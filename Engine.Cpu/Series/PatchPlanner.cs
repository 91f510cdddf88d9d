using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Series;

/// <summary>Splits patches until a series suits each, or pairs are seen to be cheaper.</summary>
/// <param name="geometry">The points.</param>
/// <param name="reach">How far a site sees.</param>
/// <param name="tilts">The function to be summed.</param>
/// <param name="columns">How many sums each term takes.</param>
internal sealed class PatchPlanner(Geometry geometry, double reach, RowTilts tilts, int columns)
{
    // The first power left out is then below 3e-12 of the leading term, even for a row right at the limit.
    private const double LargestArgument = 0.15;

    // It keeps the terms of second degree, which a search needs, even along an axis that no row feels.
    private const double LeastSize = 1e-10;

    // Against fewer rows than this, the pairs are faster than the series.
    private const int LeastRows = 2048;

    // A patch is not split to be rid of so few outliers, nor to be rid of terms if it has so few sites.
    private const int FewOutliers = 32;
    private const int FewSites = 1024;

    // In pair terms, for each row in reach: to expand it, and to sum one panel of its terms.
    private const double ExpansionCost = 40;
    private const double PanelCost = 8;

    // Multiplying this many columns by a pair's weight costs about as much as the weight.
    private const double ColumnsPerPair = 8;

    // It bounds the memory of the sites' coefficients to 32 MB.
    private const int MostSitePanels = 1 << 19;

    /// <summary>The parts of a patch in order, each with its series, or with null if it goes pair by pair.</summary>
    /// <param name="patch">The whole.</param>
    /// <param name="enclose">Gives the box around a part's multipliers, if there is one.</param>
    public List<(Patch Patch, Expansion? Expansion)> Plan(Patch patch, Func<Patch, MultiplierBox?> enclose)
    {
        if (patch.Rows < LeastRows || patch.Tiles.Count < 2 || enclose(patch) is not { } box)
            return [(patch, null)];

        int[] outliers = FindOutliers(patch, box, out double[] sizes);
        double pairCost = patch.Sites * (1 + columns / ColumnsPerPair);
        int affordable = (int)Math.Min(pairCost / (PanelCost * columns), MostSitePanels / patch.Sites);
        TermFamily[]? families = SeriesTerms.Choose(tilts.Series, sizes, affordable);

        bool split = families is null ? patch.Sites > FewSites : OutliersCostMoreThanSplit(families);
        if (split)
        {
            Patch[] halves = patch.Halves(geometry, reach);
            return [.. Plan(halves[0], enclose), .. Plan(halves[1], enclose)];
        }

        if (families is null || outliers.Length > patch.Rows / 4)
            return [(patch, null)];
        return [(patch, new(box, families, outliers))];

        // Each half must expand and sum its rows anew.
        bool OutliersCostMoreThanSplit(TermFamily[] terms)
        {
            int panels = terms.Sum(family => family.Width) / TermFamily.Panel;
            double splitCost = (ExpansionCost + PanelCost * panels * columns) * patch.Rows;
            return outliers.Length > FewOutliers && pairCost * outliers.Length > splitCost;
        }
    }

    // The sizes are the largest |z_a| among the other rows.
    [MethodImpl(HotLoop)]
    private int[] FindOutliers(Patch patch, MultiplierBox box, out double[] sizes)
    {
        (Divergence divergence, Block moments, _) = tilts;
        int q = moments.Width;
        sizes = new double[q];
        Array.Fill(sizes, LeastSize);
        double[] swings = new double[q];
        List<int> outliers = [];
        double limit = LargestArgument / Math.Max(1, Math.Abs(divergence.Gamma));
        for (int j = patch.FirstRow; j < patch.EndRow; j++)
        {
            // Over the box, λ'g lies within the swing of its centre.
            ReadOnlySpan<double> g = moments.Slice(j, j + 1);
            double centre = MultiplierBox.Dot(box.Centre, g);
            double swing = 0;
            for (int a = 0; a < q; a++)
            {
                swings[a] = Math.Abs(MultiplierBox.Dot(box.Axes[a], g));
                swing += swings[a];
            }

            // A NaN fails both tests.
            double room = 1 - divergence.Gamma * centre;
            bool converges = swing <= limit * room;
            bool staysInside = centre - swing >= divergence.Low && centre + swing <= divergence.High;
            if (!converges || !staysInside)
            {
                outliers.Add(j);
                continue;
            }

            for (int a = 0; a < q; a++)
            {
                if (swings[a] > sizes[a] * room)
                    sizes[a] = swings[a] / room;
            }
        }

        return outliers.ToArray();
    }
}
