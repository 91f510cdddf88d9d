using System.Numerics;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Shortcuts;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Series;

/// <summary>
/// A run of sites or of rows, with its half of every term of an <see cref="Expansion"/>: a factor, times a monomial in
/// its arguments. A site's arguments are t, and a row's are z.
/// </summary>
internal sealed unsafe class SeriesSide : IDisposable
{
    /// <summary>A side takes in this many rows at a time, which bounds the memory of their powers.</summary>
    public const int RowsAtOnce = 1 << 15;

    private readonly double[] _positions;

    // One row for each axis, one for the factors, and one for the factors times the monomial of the present family.
    private readonly Block _arguments;
    private readonly Block _factors;
    private readonly Block _monomials;

    // For each point, the powers of its first argument.
    private readonly Block _powers;

    private SeriesSide(Points points, int first, int count, Expansion expansion)
    {
        _positions = points.Coordinates[0];
        First = first;
        Count = count;
        _arguments = new(expansion.Box.Axes.Length, count);
        _factors = new(1, count);
        _monomials = new(1, count);
        _powers = new(count, expansion.Families.Max(family => family.Width));
    }

    public int First { get; }

    public int Count { get; }

    [MethodImpl(HotLoop)]
    public static SeriesSide OfSites(Points sites, Patch patch, Expansion expansion, Block lambda)
    {
        SeriesSide side = new(sites, patch.FirstSite, patch.Sites, expansion);
        for (int k = 0; k < side.Count; k++)
        {
            ReadOnlySpan<double> own = lambda.Slice(side.First + k, side.First + k + 1);
            side._factors.Data[k] = 1;
            for (int axis = 0; axis < lambda.Width; axis++)
                side._arguments[axis, k] = expansion.Box.Coordinate(own, axis);
        }

        side.RaiseFirstArgument();
        return side;
    }

    /// <summary>The rows of a patch from <paramref name="first"/> on. An outlier's terms are all zero.</summary>
    /// <param name="rows">All the rows.</param>
    /// <param name="first">The first to take.</param>
    /// <param name="count">How many to take.</param>
    /// <param name="expansion">The series.</param>
    /// <param name="tilts">The function that it stands for.</param>
    /// <param name="levels">If not empty, it receives ρ at the centre, which the series of ρ leaves out.</param>
    [MethodImpl(HotLoop)]
    public static SeriesSide OfRows(
        Points rows,
        int first,
        int count,
        Expansion expansion,
        RowTilts tilts,
        Span<double> levels = default
    )
    {
        SeriesSide side = new(rows, first, count, expansion);
        (MultiplierBox box, _, int[] outliers) = expansion;

        // The outliers are in order, so only the next one need be watched for.
        int next = Patch.LowerBound(outliers, first);
        for (int k = 0; k < count; k++)
        {
            int row = first + k;
            if (next < outliers.Length && outliers[next] == row)
            {
                next++;
                continue;
            }

            ReadOnlySpan<double> g = tilts.Moments.Slice(row, row + 1);
            double centre = MultiplierBox.Dot(box.Centre, g);
            double room = 1 - tilts.Divergence.Gamma * centre;
            for (int axis = 0; axis < g.Length; axis++)
                side._arguments[axis, k] = MultiplierBox.Dot(box.Axes[axis], g) / room;

            Tilt<DoubleLane> tilt = tilts.Divergence.At(centre);
            side._factors.Data[k] = tilts.Series.Derivative switch
            {
                0 => tilt.Slope.Value * room,
                1 => tilt.Slope.Value,
                _ => tilt.Bend.Value,
            };
            if (!levels.IsEmpty)
                levels[k] = tilt.Value.Value;
        }

        side.RaiseFirstArgument();
        return side;
    }

    /// <summary>Moves on to the terms of a family.</summary>
    [MethodImpl(HotLoop)]
    public void Take(TermFamily family)
    {
        _factors.Slice(0, 1).CopyTo(_monomials.Data);
        fixed (double* monomials = _monomials.Data)
        fixed (double* allArguments = _arguments.Data)
        {
            for (int axis = 1; axis < family.Powers.Length; axis++)
            {
                double* arguments = allArguments + axis * Count;
                for (int power = 0; power < family.Powers[axis]; power++)
                {
                    // The last vector runs into the blocks' slack.
                    for (int k = 0; k < Count; k += Vector<double>.Count)
                        (Vector.Load(monomials + k) * Vector.Load(arguments + k)).Store(monomials + k);
                }
            }
        }
    }

    /// <summary>Writes each point's half of the present family's terms, times its value if there are any.</summary>
    [MethodImpl(HotLoop)]
    public void WriteTerms(TermFamily family, Block? values, int column, Block terms)
    {
        int width = family.Width;
        fixed (double* coefficients = family.Coefficients)
        fixed (double* allPowers = _powers.Data)
        fixed (double* output = terms.Data)
        {
            for (int j = 0; j < Count; j++)
            {
                double value = values is null ? 1 : values[First + j, column];
                Vector<double> scale = new(_monomials.Data[j] * value);
                double* powers = allPowers + j * _powers.Width;
                for (int k = 0; k < width; k += Vector<double>.Count)
                    (Vector.Load(powers + k) * Vector.Load(coefficients + k) * scale).Store(output + j * width + k);
            }
        }
    }

    /// <summary>Adds the kernel sums of these points' <paramref name="terms"/> to some targets' totals.</summary>
    public void SumTerms(Line line, Block terms, Points targets, int firstTarget, Block totals, Workers workers)
    {
        fixed (double* sourcePositions = _positions)
        fixed (double* targetPositions = targets.Coordinates[0])
        fixed (double* input = terms.Data)
        fixed (double* output = totals.Data)
        {
            LinePoints from = new(sourcePositions + First, Count, input, totals.Width);
            LinePoints to = new(targetPositions + firstTarget, totals.Rows, output, totals.Width);
            line.Add(from, to, totals.Width, leaveOut: false, workers);
        }
    }

    /// <summary>
    /// Multiplies each point's totals by its own half of the present family's terms, and adds them to a column of
    /// <paramref name="sums"/>, whose row 0 is point <paramref name="origin"/>.
    /// </summary>
    [MethodImpl(HotLoop)]
    public void AddTerms(Block totals, Block sums, int origin, int column)
    {
        int width = totals.Width;
        fixed (double* allPowers = _powers.Data)
        fixed (double* input = totals.Data)
        {
            for (int i = 0; i < Count; i++)
            {
                double* powers = allPowers + i * _powers.Width;
                Vector<double> products = default;
                for (int k = 0; k < width; k += Vector<double>.Count)
                    products += Vector.Load(powers + k) * Vector.Load(input + i * width + k);
                sums[First + i - origin, column] += _monomials.Data[i] * Vector.Sum(products);
            }
        }
    }

    public void Dispose()
    {
        _arguments.Dispose();
        _factors.Dispose();
        _monomials.Dispose();
        _powers.Dispose();
    }

    [MethodImpl(HotLoop)]
    private void RaiseFirstArgument()
    {
        int width = _powers.Width;
        fixed (double* output = _powers.Data)
        {
            for (int j = 0; j < Count; j++)
            {
                // Even and odd powers grow apart, so that neither product waits for the other.
                double even = 1;
                double odd = _arguments.Data[j];
                double square = odd * odd;
                double* row = output + j * width;
                for (int k = 0; k < width; k += 2)
                {
                    row[k] = even;
                    row[k + 1] = odd;
                    even *= square;
                    odd *= square;
                }
            }
        }
    }
}
