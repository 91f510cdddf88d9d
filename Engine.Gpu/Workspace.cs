using System.Reflection;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Layout;
using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>A set of points whose coordinates stay on the device for the whole session.</summary>
internal sealed class Resident<T> : IDisposable
    where T : unmanaged, IScalarLane<T>
{
    public Resident(Accelerator accelerator, Points points)
    {
        Points = points;
        Coordinates = new(accelerator);
        Coordinates.Upload([.. points.Coordinates.SelectMany(column => column).Select(T.Of)]);
    }

    public Points Points { get; }

    public DeviceArray<T> Coordinates { get; }

    public void Dispose() => Coordinates.Dispose();
}

/// <summary>Which points act on which in one operation, for a range of target tiles.</summary>
internal sealed record Pairing<T>(Resident<T> Targets, Resident<T> Sources, TileRange Range, double Reach)
    where T : unmanaged, IScalarLane<T>
{
    /// <summary>A block of <see cref="Launch{T}.Blocks"/> for each tile. Sources out of reach at either end are skipped.</summary>
    public int[][] Blocks() =>
        [
            .. Enumerable
                .Range(Range.First, Range.Count)
                .Select(tile =>
                {
                    TileRange hull = Targets.Points.Hull(tile, Sources.Points, Reach);
                    return new[]
                    {
                        Targets.Points.TileStarts[tile],
                        Targets.Points.TileStarts[tile + 1],
                        Sources.Points.TileStarts[hull.First],
                        Sources.Points.TileStarts[hull.End],
                    };
                }),
        ];
}

/// <summary>The device buffers of a session, and the two patterns in which every operation uses them.</summary>
internal sealed class Workspace<T>(Launcher launcher) : IDisposable
    where T : unmanaged, IScalarLane<T>
{
    private readonly DeviceArray<int> _blocks = new(launcher.Accelerator),
        _unfinished = new(launcher.Accelerator);
    private readonly DeviceArray<T> _targetFields = new(launcher.Accelerator),
        _sourceFields = new(launcher.Accelerator);
    private readonly DeviceArray<T> _totals = new(launcher.Accelerator),
        _errors = new(launcher.Accelerator);
    private readonly Dictionary<Pairing<T>, int[][]> _plans = [];

    /// <summary>Weighted sums of the values, a panel of columns at a time.</summary>
    /// <param name="pairing">The points.</param>
    /// <param name="kernel">The kernel for a panel's width.</param>
    /// <param name="settings">The mode and ρ.</param>
    /// <param name="ofTargets">What the weight reads of each target.</param>
    /// <param name="ofSources">What the weight reads of each source.</param>
    /// <param name="values">What is summed.</param>
    /// <param name="result">The sums.</param>
    public void Sum(
        Pairing<T> pairing,
        Func<int, MethodInfo> kernel,
        Launch<T> settings,
        Block? ofTargets,
        Block? ofSources,
        Block values,
        Block result
    )
    {
        int[][] blocks = Plan(pairing);
        for (int column = 0, width; column < values.Width && blocks.Length > 0; column += width)
        {
            width = KernelCatalog.PanelWidth(values.Width - column);
            Launch<T> launch = Prepare(pairing, settings, ofTargets, ofTargets?.Width ?? 0, width);
            SetSources(ref launch, ofSources, values, column, width);
            Pass(kernel(width), launch, blocks);
            T[] totals = _totals.Download(width * launch.Targets),
                errors = _errors.Download(width * launch.Targets);
            CopyOut(
                pairing,
                Math.Min(width, values.Width - column),
                slot => totals[slot].Value - errors[slot].Value,
                result,
                column
            );
        }
    }

    /// <summary>
    /// Alternates a pass over the pairs with a step for each target, until no target asks for more. The host reads only
    /// one flag for each block in between, and drops the blocks that are done.
    /// </summary>
    public void Iterate(
        Pairing<T> pairing,
        Iteration iteration,
        Launch<T> settings,
        Block? ofTargets,
        Block? ofSources,
        Block result
    )
    {
        int[][] blocks = Plan(pairing);
        Launch<T> launch = Prepare(pairing, settings, ofTargets, iteration.Fields, iteration.Totals);
        SetSources(ref launch, ofSources, null, 0, 0);
        for (int pass = 0; blocks.Length > 0 && pass <= iteration.MostPasses; pass++, launch.Mode = 0)
        {
            launch.Blocks = Pass(pass == 0 ? iteration.Opening : iteration.Pass, launch, blocks);
            launch.Unfinished = _unfinished.Zeroed(blocks.Length);
            launcher.Step(iteration.Step, launch, blocks.Length);
            int[] unfinished = _unfinished.Download(blocks.Length);
            blocks = [.. blocks.Where((_, k) => unfinished[k] == 1)];
        }

        int skipped = (ofTargets?.Width ?? 0) * launch.Targets;
        T[] fields = _targetFields.Download(skipped + result.Width * launch.Targets);
        CopyOut(pairing, result.Width, slot => fields[skipped + slot].Value, result, 0);
    }

    public void Dispose()
    {
        foreach (
            IDisposable buffer in new IDisposable[]
            {
                _blocks,
                _unfinished,
                _targetFields,
                _sourceFields,
                _totals,
                _errors,
            }
        )
            buffer.Dispose();
    }

    private static void CopyOut(Pairing<T> pairing, int columns, Func<int, double> field, Block result, int firstColumn)
    {
        Points targets = pairing.Targets.Points;
        for (int c = 0; c < columns; c++)
        {
            for (int i = targets.TileStarts[pairing.Range.First]; i < targets.TileStarts[pairing.Range.End]; i++)
                result[i, firstColumn + c] = field(c * targets.Count + i);
        }
    }

    private int[][] Plan(Pairing<T> pairing) =>
        _plans.TryGetValue(pairing, out int[][]? blocks) ? blocks : _plans[pairing] = pairing.Blocks();

    private ILGPU.ArrayView<int> Pass(MethodInfo? kernel, Launch<T> launch, int[][] blocks)
    {
        launch.Blocks = _blocks.Upload([.. blocks.SelectMany(block => block)]);
        if (kernel is not null)
            launcher.Reduce(
                kernel,
                launch,
                blocks.Length,
                blocks.Max(block => block[Launch<T>.EndSource] - block[Launch<T>.FirstSource])
            );
        return launch.Blocks;
    }

    private Launch<T> Prepare(Pairing<T> pairing, Launch<T> launch, Block? ofTargets, int fields, int totals)
    {
        (launch.Targets, launch.Sources, launch.Dimensions) = (
            pairing.Targets.Points.Count,
            pairing.Sources.Points.Count,
            pairing.Sources.Points.Dimensions
        );
        var transposed = new T[checked(fields * launch.Targets)];
        for (int slot = 0; ofTargets is not null && slot < ofTargets.Width * launch.Targets; slot++)
            transposed[slot] = T.Of(ofTargets[slot % launch.Targets, slot / launch.Targets]);
        (launch.TargetPoints, launch.SourcePoints) = (
            pairing.Targets.Coordinates.View,
            pairing.Sources.Coordinates.View
        );
        (launch.TargetFields, launch.Unfinished) = (_targetFields.Upload(transposed), _unfinished.View);
        (launch.Totals, launch.Errors) = (
            _totals.Zeroed(checked(totals * launch.Targets)),
            _errors.Zeroed(totals * launch.Targets)
        );
        return launch;
    }

    private void SetSources(ref Launch<T> launch, Block? ofSources, Block? values, int column, int width)
    {
        int leading = ofSources?.Width ?? 0;
        launch.SourceWidth = leading + width;
        var fields = new T[checked(launch.SourceWidth * launch.Sources)];
        for (int j = 0; j < launch.Sources; j++)
        {
            for (int c = 0; c < leading; c++)
                fields[j * launch.SourceWidth + c] = T.Of(ofSources![j, c]);
            for (int c = 0; c < width && column + c < values!.Width; c++)
                fields[j * launch.SourceWidth + leading + c] = T.Of(values[j, column + c]);
        }

        launch.SourceFields = _sourceFields.Upload(fields);
    }
}

/// <param name="Opening">The pass before the first step, if any.</param>
/// <param name="Pass">Every later pass.</param>
/// <param name="Step">What each target does with a pass's totals.</param>
/// <param name="Fields">How many numbers a target keeps. The result follows those that the caller gave.</param>
/// <param name="Totals">How many numbers a pass adds up.</param>
/// <param name="MostPasses">When to give up.</param>
internal sealed record Iteration(
    MethodInfo? Opening,
    MethodInfo Pass,
    MethodInfo Step,
    int Fields,
    int Totals,
    int MostPasses
);
