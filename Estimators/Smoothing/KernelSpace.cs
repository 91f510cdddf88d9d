using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>Transformed conditioning variables with a kernel and bandwidths: all that defines K_ij.</summary>
internal sealed record KernelSpace(
    string[] Names,
    double[][] Values,
    double[]? Groups,
    int Rows,
    Scale Scale,
    Kernel Kernel,
    double[] Bandwidths
) : IKernelSpace
{
    /// <summary>The only rows that get a neighbourhood, if not all do.</summary>
    public AnchorSet? Anchors { get; private init; }

    // The variables before they were scaled, while the rows are still theirs.
    private Conditioning? Source { get; init; }

    /// <summary>The logarithm of K_ii. Engines leave this factor out of every weight.</summary>
    public double LogPeak => Bandwidths.Sum(bandwidth => Math.Log(Kernel.Peak() / bandwidth));

    /// <summary>What sorts the rows in an order that does not depend on the file's.</summary>
    public double[][] Keys
    {
        get
        {
            if (Groups is not null)
                return [Groups, .. Values];
            return Values.Length > 0 ? Values : [new double[Rows]];
        }
    }

    public static KernelSpace Of(Conditioning given, int rows, Scale scale, Kernel kernel) =>
        new(
            given.Names,
            Transformed(given, scale),
            given.Groups,
            rows,
            scale,
            kernel,
            Columns.Constant(given.Names.Length, 1)
        )
        {
            Source = given,
        };

    /// <summary>One variable as it stands.</summary>
    public static KernelSpace Line(double[] x, Kernel kernel, double bandwidth) =>
        new(["index"], [x], null, x.Length, Scale.None, kernel, [bandwidth]);

    /// <summary>One bandwidth for every variable; on untransformed ones, so many standard deviations of each.</summary>
    public KernelSpace Relative(double bandwidth)
    {
        double[] units = Array.ConvertAll(Values, column => Scale == Scale.None ? UnitOf(column) : 1);
        return this with { Bandwidths = units.Times(bandwidth) };
    }

    public KernelSpace Times(double factor) => this with { Bandwidths = Bandwidths.Times(factor) };

    /// <summary>
    /// Takes one value for all, one for each variable as typed, or one for each column once factors are dummies.
    /// </summary>
    public KernelSpace With(double[] values, Conditioning given)
    {
        if (values.Length == 1)
            return this with { Bandwidths = Columns.Constant(Names.Length, values[0]) };
        if (values.Length == given.Smoothed.Length)
            return this with { Bandwidths = Geometry.Gather(values, given.VariableOf) };
        if (values.Length == Names.Length)
            return this with { Bandwidths = values };

        string variables = $"{Wording.Count(Names.Length, "conditioning variable")} ({string.Join(", ", Names)})";
        throw new InputException(
            "invalid_value",
            $"There are {values.Length} bandwidths for {variables}. Give one for all, or one each."
        );
    }

    public KernelSpace Select(int[] rows) =>
        this with
        {
            Values = Array.ConvertAll(Values, column => Geometry.Gather(column, rows)),
            Groups = Groups is null ? null : Geometry.Gather(Groups, rows),
            Rows = rows.Length,
            Anchors = null,
            Source = null,
        };

    /// <summary>So many rows, spread over the others in a way that does not depend on the file's order.</summary>
    public KernelSpace Sample(int count)
    {
        bool isSorted = Source is { Values: [var column, ..] } && column.Length == Rows;
        return Select(isSorted ? Sampling.Stratified(Source!.Order, count) : Sampling.Stratified(Keys, count));
    }

    /// <summary>With about so many anchors, or with none if that many would cover every distinct point.</summary>
    public KernelSpace Anchored(int count)
    {
        Cells cells = (Anchors?.Cells ?? Cells.Of(this)).CutInto(count);
        return this with { Anchors = cells.ArePoints ? null : new(this, cells) };
    }

    /// <summary>K_ij for one row i and every j, with its own weight 1. It needs no engine.</summary>
    public double[] WeightsAround(int i)
    {
        Func<double, double> profile = Kernel.Profile();
        double[] weights = new double[Rows];
        for (int j = 0; j < weights.Length; j++)
        {
            weights[j] = Groups?[i] == Groups?[j] ? 1 : 0;
            for (int c = 0; c < Values.Length; c++)
                weights[j] *= profile((Values[c][i] - Values[c][j]) / Bandwidths[c]);
        }

        return weights;
    }

    public Smoother Open(IEngine engine, bool dense)
    {
        // With nothing to smooth over, one constant variable gives every pair in a cell the same weight.
        if (Values.Length == 0)
            return new(engine, new([new double[Rows]], [1], Groups, Kernel, dense));
        if (Anchors is not null)
            return new(engine, new(Values, Bandwidths, Groups, Kernel, dense, Anchors.Layout));
        return new(engine, new(Values, Bandwidths, Groups, Kernel, dense));
    }

    /// <summary>
    /// A sentence on how to give rows more neighbours, which advises nothing that is already in force:
    /// "Widen Bandwidth, use Scale = Scale.Rank, or …."
    /// </summary>
    /// <param name="others">The caller's own remedies, each a clause in lower case. They come last.</param>
    public Phrase Remedies(params Phrase[] others)
    {
        List<Phrase> remedies = [];
        if (Values.Length == 0 && Groups is not null)
        {
            remedies.Add($"Match on fewer columns with [[Exact]]");
        }
        else
        {
            remedies.Add($"Widen [[Bandwidth]]");
            if (Scale != Scale.Rank)
                remedies.Add($"use [[Scale = Scale.Rank]]");
            if (Groups is not null)
                remedies.Add($"match on fewer columns with [[Exact]]");
        }

        remedies.AddRange(others);
        return $"{Phrase.AnyOf(remedies)}.";
    }

    public SmoothingSummary Summarize(double[]? effectiveNeighbors = null, int trimmed = 0)
    {
        double[]? quantiles = effectiveNeighbors?.Quantiles(0, 0.5);
        return new(Names)
        {
            Scale = Scale,
            Kernel = Kernel,
            Bandwidth = [.. Bandwidths],
            Anchors = Anchors?.Count,
            LeastEffectiveNeighbors = quantiles?[0],
            MedianEffectiveNeighbors = quantiles?[1],
            Trimmed = trimmed,
        };
    }

    private static double[][] Transformed(Conditioning given, Scale scale) =>
        scale switch
        {
            Scale.None => given.Values,
            Scale.Rank => given.Ranks,
            _ => Array.ConvertAll(given.Values, Standardized),
        };

    private static double[] Standardized(double[] column)
    {
        double unit = UnitOf(column);
        return Array.ConvertAll(column, value => value / unit);
    }

    // The standard deviation, or 1 for a constant.
    private static double UnitOf(double[] column)
    {
        double deviation = column.StandardDeviation();
        return deviation > 0 ? deviation : 1;
    }
}
