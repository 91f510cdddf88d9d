using System.Reflection;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Gpu;

/// <summary>The device buffers of a session, and the two patterns in which every operation uses them.</summary>
internal sealed class Workspace<T>(Launcher launcher) : IDisposable
    where T : unmanaged, IScalarLane<T>
{
    private readonly DeviceArray<int> _blocks = new(launcher.Accelerator);
    private readonly DeviceArray<int> _unfinished = new(launcher.Accelerator);
    private readonly DeviceArray<T> _targetFields = new(launcher.Accelerator);
    private readonly DeviceArray<T> _sourceFields = new(launcher.Accelerator);
    private readonly DeviceArray<T> _totals = new(launcher.Accelerator);
    private readonly DeviceArray<T> _errors = new(launcher.Accelerator);
    private readonly Dictionary<Pairing<T>, int[][]> _plans = [];

    /// <summary>Weighted sums of the values, a panel of columns at a time.</summary>
    /// <param name="operation">The points, and what the weight reads of them.</param>
    /// <param name="kernelFor">The kernel for a panel's width.</param>
    /// <param name="values">What is summed.</param>
    /// <param name="result">The sums.</param>
    public void Sum(Operation<T> operation, Func<int, MethodInfo> kernelFor, Block values, Block result)
    {
        int[][] blocks = Plan(operation.Pairing);
        if (blocks.Length == 0)
            return;

        int column = 0;
        while (column < values.Width)
        {
            int width = KernelCatalog.PanelWidth(values.Width - column);
            Launch<T> launch = Prepare(operation, operation.TargetWidth, totals: width);
            launch.SourceWidth = operation.SourceWidth + width;
            launch.SourceFields = _sourceFields.Upload(operation.SourceFields(values, column, width));
            launch.Blocks = Upload(blocks);
            launcher.Reduce(kernelFor(width), launch, blocks.Length, MostSources(blocks));

            // The host applies the last compensation, in double precision.
            T[] totals = _totals.Download(width * launch.Targets);
            T[] errors = _errors.Download(width * launch.Targets);
            int filled = Math.Min(width, values.Width - column);
            CopyOut(operation.Pairing, filled, slot => totals[slot].Value - errors[slot].Value, result, column);
            column += width;
        }
    }

    /// <summary>
    /// Alternates a pass over the pairs with a step for each target, until no target asks for more. In between, the
    /// host reads only one flag for each block, and drops the blocks that are done.
    /// </summary>
    public void Iterate(Operation<T> operation, Iteration iteration, Block result)
    {
        int[][] blocks = Plan(operation.Pairing);
        Launch<T> launch = Prepare(operation, iteration.Fields, iteration.Totals);
        launch.SourceWidth = operation.SourceWidth;
        launch.SourceFields = _sourceFields.Upload(operation.SourceFields(values: null, firstColumn: 0, panelWidth: 0));
        for (int pass = 0; blocks.Length > 0 && pass <= iteration.MostPasses; pass++)
        {
            launch.Blocks = Upload(blocks);
            MethodInfo? kernel = pass == 0 ? iteration.Opening : iteration.Pass;
            if (kernel is not null)
                launcher.Reduce(kernel, launch, blocks.Length, MostSources(blocks));

            launch.Unfinished = _unfinished.Zeroed(blocks.Length);
            launcher.Step(iteration.Step, launch, blocks.Length);
            launch.Mode = Modes.Continuing;

            int[] unfinished = _unfinished.Download(blocks.Length);
            blocks = [.. blocks.Where((_, k) => unfinished[k] == 1)];
        }

        // The result follows the fields that were given.
        int given = operation.TargetWidth * launch.Targets;
        T[] fields = _targetFields.Download(given + result.Width * launch.Targets);
        CopyOut(operation.Pairing, result.Width, slot => fields[given + slot].Value, result, firstColumn: 0);
    }

    public void Dispose()
    {
        _blocks.Dispose();
        _unfinished.Dispose();
        _targetFields.Dispose();
        _sourceFields.Dispose();
        _totals.Dispose();
        _errors.Dispose();
    }

    // From the device's order, field by field, to the rows of the targets in range.
    private static void CopyOut(Pairing<T> pairing, int columns, Func<int, double> field, Block result, int firstColumn)
    {
        Points targets = pairing.Targets.Points;
        int firstRow = targets.TileStarts[pairing.Range.First];
        int endRow = targets.TileStarts[pairing.Range.End];
        for (int c = 0; c < columns; c++)
        {
            for (int i = firstRow; i < endRow; i++)
                result[i, firstColumn + c] = field(c * targets.Count + i);
        }
    }

    private static int MostSources(int[][] blocks) =>
        blocks.Max(block => block[Launch<T>.EndSource] - block[Launch<T>.FirstSource]);

    private int[][] Plan(Pairing<T> pairing)
    {
        if (!_plans.TryGetValue(pairing, out int[][]? blocks))
        {
            blocks = pairing.Blocks();
            _plans[pairing] = blocks;
        }

        return blocks;
    }

    private ILGPU.ArrayView<int> Upload(int[][] blocks)
    {
        int[] endToEnd = [.. blocks.SelectMany(block => block)];
        return _blocks.Upload(endToEnd);
    }

    // Everything but the blocks and the sources' fields.
    private Launch<T> Prepare(Operation<T> operation, int fields, int totals)
    {
        Resident<T> targets = operation.Pairing.Targets;
        Resident<T> sources = operation.Pairing.Sources;
        int totalSlots = checked(totals * targets.Points.Count);
        return new()
        {
            Mode = operation.Mode,
            Rho = operation.Rho,
            Targets = targets.Points.Count,
            Sources = sources.Points.Count,
            Dimensions = sources.Points.Dimensions,
            TargetPoints = targets.Coordinates.View,
            SourcePoints = sources.Coordinates.View,
            TargetFields = _targetFields.Upload(operation.TargetFields(fields)),
            Unfinished = _unfinished.View,
            Totals = _totals.Zeroed(totalSlots),
            Errors = _errors.Zeroed(totalSlots),
        };
    }
}
