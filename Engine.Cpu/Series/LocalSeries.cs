using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Shortcuts;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Series;

/// <summary>
/// The series part of the local criteria of a patch: for each site, a polynomial in the coordinates t of its box.
/// One vector of sites at a time is loaded across the lanes.
/// </summary>
internal sealed unsafe class LocalSeries : IDisposable
{
    private const int MassColumn = 0;
    private const int LevelColumn = 1;
    private const int ConstantColumns = 2;

    private readonly Patch _patch;
    private readonly Expansion _expansion;
    private readonly int _lanes;

    // For each site: its kernel mass and its criterion at the centre, and then the coefficients of each family.
    private readonly Block[] _sums;

    // The same for the loaded sites, one vector for each column.
    private readonly Scratch _memory = new();
    private readonly double* _loaded;

    // One vector for each family.
    private readonly void* _monomials;

    public LocalSeries(Patch patch, Expansion expansion, int lanes)
    {
        _patch = patch;
        _expansion = expansion;
        _lanes = lanes;
        Block[] coefficients = Array.ConvertAll(expansion.Families, family => new Block(patch.Sites, family.Width));
        _sums = [new(patch.Sites, ConstantColumns), .. coefficients];
        _loaded = (double*)_memory.Take(_sums.Sum(block => block.Width) * lanes, sizeof(double));
        _monomials = _memory.Take(coefficients.Length * lanes, sizeof(double));
    }

    public double[] Centre => _expansion.Box.Centre;

    /// <summary>Each row's ρ(λ'g) is a polynomial in t, so kernel sums of its coefficients give each site's.</summary>
    public void SumRows(Geometry geometry, Line line, RowTilts tilts, Workers workers)
    {
        for (int first = _patch.FirstRow; first < _patch.EndRow; first += SeriesSide.RowsAtOnce)
        {
            int count = Math.Min(SeriesSide.RowsAtOnce, _patch.EndRow - first);
            using Block levels = new(1, count);
            using SeriesSide rows = SeriesSide.OfRows(geometry.Rows, first, count, _expansion, tilts, levels.Data);
            using Block terms = new(count, TaylorSeries.Length);
            WriteConstants(levels, terms);
            rows.SumTerms(line, terms, geometry.Sites, _patch.FirstSite, _sums[0], workers);

            for (int f = 0; f < _expansion.Families.Length; f++)
            {
                TermFamily family = _expansion.Families[f];
                rows.Take(family);
                rows.WriteTerms(family, values: null, column: 0, terms);
                rows.SumTerms(line, terms, geometry.Sites, _patch.FirstSite, _sums[1 + f], workers);
            }
        }
    }

    /// <summary>Takes consecutive sites into the lanes. Spare lanes repeat the last.</summary>
    [MethodImpl(HotLoop)]
    public void Load(int firstSite, int count)
    {
        double* fields = _loaded;
        foreach (Block block in _sums)
        {
            for (int lane = 0; lane < _lanes; lane++)
            {
                int row = firstSite - _patch.FirstSite + Math.Min(lane, count - 1);
                Span<double> sums = block.Slice(row, row + 1);
                for (int column = 0; column < sums.Length; column++)
                    fields[column * _lanes + lane] = sums[column];
            }

            fields += block.Width * _lanes;
        }
    }

    public T Mass<T>()
        where T : unmanaged, IVector<T> => ((T*)_loaded)[MassColumn];

    /// <summary>
    /// Adds the value, the gradient and the upper triangle of minus the Hessian at λ. Outside the box the polynomial
    /// continues as a paraboloid, to keep a search concave.
    /// </summary>
    [MethodImpl(HotLoop)]
    public void AddAt<T>(T* lambda, T* value, T* gradient, T* curvature)
        where T : unmanaged, IVector<T>
    {
        int q = Centre.Length;
        double[][] rulers = _expansion.Box.Rulers;
        T* t = stackalloc T[q];
        T* beyond = stackalloc T[q];
        for (int a = 0; a < q; a++)
        {
            T wanted = default;
            for (int b = 0; b < q; b++)
                wanted += T.Of(rulers[a][b]) * (lambda[b] - T.Of(Centre[b]));
            t[a] = T.Min(T.Max(wanted, T.Of(-1)), T.Of(1));
            beyond[a] = wanted - t[a];
        }

        T* slopes = stackalloc T[q];
        T* bends = stackalloc T[q * q];
        *value += Differentiate(t, slopes, bends);

        // Along the paraboloid to the wanted t.
        for (int a = 0; a < q; a++)
        {
            T change = default;
            for (int b = 0; b < q; b++)
                change += bends[a * q + b] * beyond[b];
            *value += beyond[a] * (slopes[a] + T.Of(0.5) * change);
            slopes[a] += change;
        }

        AddInLambda(slopes, bends, gradient, curvature);
    }

    public void Dispose()
    {
        foreach (Block block in _sums)
            block.Dispose();
        _memory.Dispose();
    }

    [MethodImpl(HotLoop)]
    private static void WriteConstants(Block levels, Block terms)
    {
        for (int k = 0; k < levels.Width; k++)
        {
            terms.Data[k * ConstantColumns + MassColumn] = 1;
            terms.Data[k * ConstantColumns + LevelColumn] = levels.Data[k];
        }
    }

    // Returns the polynomial at t, and writes its gradient and its Hessian in t.
    [MethodImpl(HotLoop)]
    private T Differentiate<T>(T* t, T* slopes, T* bends)
        where T : unmanaged, IVector<T>
    {
        int q = Centre.Length;
        new Span<T>(slopes, q).Clear();
        new Span<T>(bends, q * q).Clear();
        TermFamily[] families = _expansion.Families;
        var monomials = (T*)_monomials;
        T total = ((T*)_loaded)[LevelColumn];
        T* coefficients = (T*)_loaded + ConstantColumns;
        monomials[0] = T.Of(1);
        for (int f = 0; f < families.Length; f++)
        {
            // A family is a polynomial in the first axis. Horner's rule gives it and two derivatives together.
            (int[] powers, _, int[] lower) = families[f];
            T level = default;
            T slope = default;
            T halfBend = default;
            for (int k = families[f].Width - 1; k >= 0; k--)
            {
                halfBend = T.MultiplyAdd(halfBend, t[0], slope);
                slope = T.MultiplyAdd(slope, t[0], level);
                level = T.MultiplyAdd(level, t[0], coefficients[k]);
            }

            coefficients += families[f].Width;

            // It is multiplied by a monomial in the other axes, whose derivatives are those of lower families.
            for (int a = 1; a < q; a++)
            {
                if (powers[a] == 0)
                    continue;
                monomials[f] = monomials[lower[a]] * t[a];
                T derivative = T.Of(powers[a]) * monomials[lower[a]];
                slopes[a] += level * derivative;
                bends[a] += slope * derivative;

                TermFamily once = families[lower[a]];
                for (int b = a; b < q; b++)
                {
                    if (once.Powers[b] > 0)
                        bends[a * q + b] += level * T.Of(powers[a] * once.Powers[b]) * monomials[once.Lower[b]];
                }
            }

            total += level * monomials[f];
            slopes[0] += slope * monomials[f];
            bends[0] += (halfBend + halfBend) * monomials[f];
        }

        for (int a = 1; a < q; a++)
        {
            for (int b = 0; b < a; b++)
                bends[a * q + b] = bends[b * q + a];
        }

        return total;
    }

    // With t = R(λ − centre), the gradient in λ is R's and the Hessian R'BR.
    [MethodImpl(HotLoop)]
    private void AddInLambda<T>(T* slopes, T* bends, T* gradient, T* curvature)
        where T : unmanaged, IVector<T>
    {
        int q = Centre.Length;
        double[][] rulers = _expansion.Box.Rulers;
        for (int row = 0; row < q; row++)
        {
            for (int a = 0; a < q; a++)
            {
                gradient[row] += T.Of(rulers[a][row]) * slopes[a];
                T left = default;
                for (int b = 0; b < q; b++)
                    left += T.Of(rulers[b][row]) * bends[b * q + a];
                for (int column = row; column < q; column++)
                    curvature[column - row] -= left * T.Of(rulers[a][column]);
            }

            curvature += q - row;
        }
    }
}
