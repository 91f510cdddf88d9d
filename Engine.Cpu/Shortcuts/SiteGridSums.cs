using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Kernel sums through a <see cref="ChebyshevGrid"/>. Two kinds of site go pair by pair instead: an isolated one, with
/// so little weight around it that the grid's rounding would show, and a heavy one, with a value so large that it would
/// add to that rounding.
/// </summary>
internal sealed class SiteGridSums
{
    // A site is isolated if its mean weight on the others is below this.
    private const double LeastMassShare = 1e-5;

    // A value is heavy from this multiple of the upper quartile of a sample of its column.
    private const double HeavyMultiple = 1e4;
    private const int SampleSize = 64;

    private readonly ChebyshevGrid _grid;
    private readonly Geometry _geometry;
    private readonly PairWeight _weight;
    private readonly Instructions _instructions;
    private readonly int[] _isolated;

    public SiteGridSums(
        ChebyshevGrid grid,
        Geometry geometry,
        PairWeight weight,
        Instructions instructions,
        Workers workers
    )
    {
        _grid = grid;
        _geometry = geometry;
        _weight = weight;
        _instructions = instructions.InDouble;
        _isolated = IsolatedSites(grid, geometry.Sites.Count, workers);
    }

    public void Add(Block values, Block result, TileRange range, Workers workers)
    {
        // The grid sums all but the heavy values.
        int[] heavy = HeavySites(values);
        using Block light = new(values.Rows, values.Width);
        values.Slice(0, values.Rows).CopyTo(light.Data);
        foreach (int site in heavy)
            light.Slice(site, site + 1).Clear();
        using Block sums = new(values.Rows, values.Width);
        _grid.Add(light, sums, workers);

        if (heavy.Length > 0)
            AddHeavy(heavy, values, sums, workers);
        if (_isolated.Length > 0)
            RedoIsolated(values, sums, workers);

        int first = _geometry.Sites.TileStarts[range.First];
        int end = _geometry.Sites.TileStarts[range.End];
        sums.Slice(first, end).CopyTo(result.Slice(first, end));
    }

    private void AddHeavy(int[] heavy, Block values, Block sums, Workers workers)
    {
        // A heavy site leaves out its own place among the heavy ones.
        int[] leftOut = new int[values.Rows];
        Array.Fill(leftOut, -1);
        for (int place = 0; place < heavy.Length; place++)
            leftOut[heavy[place]] = place;
        AddPairs(chosenTargets: null, chosenSources: heavy, leftOut, values, sums, workers);
    }

    private void RedoIsolated(Block values, Block sums, Workers workers)
    {
        using Block exact = new(_isolated.Length, values.Width);
        AddPairs(chosenTargets: _isolated, chosenSources: null, leftOut: _isolated, values, exact, workers);
        for (int k = 0; k < _isolated.Length; k++)
        {
            int site = _isolated[k];
            exact.Slice(k, k + 1).CopyTo(sums.Slice(site, site + 1));
        }
    }

    // Null chooses all the sites.
    private void AddPairs(
        int[]? chosenTargets,
        int[]? chosenSources,
        int[] leftOut,
        Block values,
        Block result,
        Workers workers
    )
    {
        PointFields targets = new(_geometry.Sites, extras: null, chosenTargets);
        using Records sources = new(_geometry.Sites, extras: null, single: false, chosenSources);
        Weigher weigher = _instructions.Weigher(_geometry.Kernel, _weight);
        TileSums pairs = new(_instructions.Products, weigher, targets, sources, _geometry.Reach(_weight))
        {
            LeftOut = leftOut,
        };
        pairs.Add(values, result, targets.Points.AllTiles, workers, chosenSources);
    }

    private static int[] IsolatedSites(ChebyshevGrid grid, int count, Workers workers)
    {
        using Block ones = new(count, 1);
        ones.Slice(0, count).Fill(1);
        using Block mass = new(count, 1);
        grid.Add(ones, mass, workers);

        List<int> isolated = [];
        for (int site = 0; site < count; site++)
        {
            if (mass[site, 0] < LeastMassShare * count)
                isolated.Add(site);
        }

        return isolated.ToArray();
    }

    private static int[] HeavySites(Block values)
    {
        double[] limits = new double[values.Width];
        for (int c = 0; c < limits.Length; c++)
            limits[c] = HeavyMultiple * TypicalSize(values, c);

        List<int> heavy = [];
        for (int site = 0; site < values.Rows; site++)
        {
            // Stop at the first column over its limit, if there is one.
            int c = 0;
            while (c < limits.Length && Math.Abs(values[site, c]) <= limits[c])
                c++;
            if (c < limits.Length)
                heavy.Add(site);
        }

        return heavy.ToArray();
    }

    // The upper quartile of the nonzero |values| at evenly spaced sites.
    private static double TypicalSize(Block values, int column)
    {
        List<double> sample = [];
        int spacing = values.Rows / SampleSize + 1;
        for (int site = 0; site < values.Rows; site += spacing)
        {
            if (values[site, column] != 0)
                sample.Add(Math.Abs(values[site, column]));
        }

        sample.Sort();
        return sample.Count == 0 ? 0 : sample[sample.Count * 3 / 4];
    }
}
