using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Kernel sums through a <see cref="ChebyshevGrid"/>. Two kinds of site go pair by pair instead: one with so little
/// weight around it that the grid's rounding would show, and one with a value so large that it would add to that rounding.
/// </summary>
internal sealed class SiteGridSums
{
    private const double LeastMassShare = 1e-5,
        HeavyMultiple = 1e4;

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
        (_grid, _geometry, _weight, _instructions) = (grid, geometry, weight, instructions.InDouble);
        int count = geometry.Sites.Count;
        using Block ones = new(count, 1),
            mass = new(count, 1);
        ones.Slice(0, count).Fill(1);
        grid.Add(ones, mass, workers);
        _isolated = [.. Enumerable.Range(0, count).Where(site => mass[site, 0] < LeastMassShare * count)];
    }

    public void Add(Block values, Block result, TileRange range, Workers workers)
    {
        Points sites = _geometry.Sites;
        int[] heavy = HeavySites(values);
        using Block light = new(values.Rows, values.Width),
            sums = new(values.Rows, values.Width);
        values.Slice(0, values.Rows).CopyTo(light.Data);
        foreach (int site in heavy)
            light.Slice(site, site + 1).Clear();
        _grid.Add(light, sums, workers);

        if (heavy.Length > 0)
        {
            int[] leftOut =
            [
                .. Enumerable.Range(0, sites.Count).Select(site => Math.Max(Array.BinarySearch(heavy, site), -1)),
            ];
            AddPairs(null, heavy, leftOut, values, sums, workers);
        }

        if (_isolated.Length > 0)
        {
            using Block exact = new(_isolated.Length, values.Width);
            AddPairs(_isolated, null, _isolated, values, exact, workers);
            for (int k = 0; k < _isolated.Length; k++)
                exact.Slice(k, k + 1).CopyTo(sums.Slice(_isolated[k], _isolated[k] + 1));
        }

        (int from, int to) = (sites.TileStarts[range.First], sites.TileStarts[range.End]);
        sums.Slice(from, to).CopyTo(result.Slice(from, to));
    }

    private void AddPairs(int[]? targets, int[]? sources, int[] leftOut, Block values, Block result, Workers workers)
    {
        using Records to = new(_geometry.Sites, null, single: false, targets),
            from = new(_geometry.Sites, null, single: false, sources);
        new TileSums(
            _instructions.Products,
            _instructions.Weigher(_geometry.Kernel, _weight),
            to,
            from,
            _geometry.Reach(_weight)
        )
        {
            LeftOut = leftOut,
        }.Add(values, result, to.Points.AllTiles, workers, sources);
    }

    private static int[] HeavySites(Block values)
    {
        double[] limits = new double[values.Width];
        List<double> sample = [];
        for (int c = 0; c < limits.Length; c++, sample.Clear())
        {
            for (int site = 0; site < values.Rows; site += values.Rows / 64 + 1)
            {
                if (values[site, c] != 0)
                    sample.Add(Math.Abs(values[site, c]));
            }

            sample.Sort();
            limits[c] = sample.Count == 0 ? 0 : HeavyMultiple * sample[sample.Count * 3 / 4];
        }

        List<int> heavy = [];
        for (int site = 0; site < values.Rows; site++)
        {
            int c = 0;
            while (c < limits.Length && Math.Abs(values[site, c]) <= limits[c])
                c++;
            if (c < limits.Length)
                heavy.Add(site);
        }

        return [.. heavy];
    }
}
