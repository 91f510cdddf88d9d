using System.Runtime.InteropServices;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Multipliers;
using ILGPU;

namespace GpuEstim.Engine.Gpu;

/// <summary>What the kernels of one operation read, besides any values that they sum.</summary>
internal sealed record Operation<T>(Pairing<T> Pairing)
    where T : unmanaged, IScalarLane<T>
{
    /// <summary>The <see cref="Launch{T}.Mode"/>. In an iteration it holds for the first step only.</summary>
    public int Mode { get; init; }

    /// <summary>Whether the targets are the sources, and none counts itself.</summary>
    public bool LeavesOut { get; init; }

    public Rho<T> Rho { get; init; }

    /// <summary>The fields of each target.</summary>
    public Block? OfTargets { get; init; }

    /// <summary>The first fields of each source.</summary>
    public Block? OfSources { get; init; }

    private int Targets => Pairing.Targets.Points.Count;

    private int Sources => Pairing.Sources.Points.Count;

    /// <summary>Sends the plan and all the fields in one copy, and returns a launch that lacks only outputs.</summary>
    /// <param name="launcher">Has the memory.</param>
    /// <param name="plan">It has two numbers for thousands of pairs, so it is not worth keeping on the device.</param>
    /// <param name="values">The sources' fields end with a panel of these, if given.</param>
    /// <param name="firstColumn">Where the panel begins.</param>
    /// <param name="panelWidth">Columns beyond the last of the values are zero.</param>
    public Launch<T> Upload(Launcher launcher, Plan plan, Block? values = null, int firstColumn = 0, int panelWidth = 0)
    {
        int targetWidth = OfTargets?.Width ?? 0;
        int leading = OfSources?.Width ?? 0;
        ReadOnlySpan<T> tables = MemoryMarshal.Cast<int, T>(plan.Tables);
        int targetsAt = tables.Length;
        int sourcesAt = checked(targetsAt + targetWidth * Targets);
        int valuesAt = checked(sourcesAt + leading * Sources);
        int boundsAt = checked(valuesAt + panelWidth * Sources);

        T[] inputs = Transfers.Pinned<T>(checked(boundsAt + PairKernel.BatchesIn(Sources)));
        tables.CopyTo(inputs);
        Transpose(OfTargets, firstColumn: 0, targetWidth, inputs.AsSpan(targetsAt));
        Transpose(OfSources, firstColumn: 0, leading, inputs.AsSpan(sourcesAt));
        Transpose(values, firstColumn, panelWidth, inputs.AsSpan(valuesAt));
        if (values is null && OfSources is not null)
            Bound(OfSources, inputs.AsSpan(boundsAt));

        ArrayView<T> onDevice = launcher.Transfers.Upload(inputs, launcher.Scratch.Inputs);
        Launch<T> launch = new()
        {
            Mode = Mode,
            LeavesOut = LeavesOut ? 1 : 0,
            Rho = Rho,
            Targets = Targets,
            Sources = Sources,
            Dimensions = Pairing.Sources.Points.Dimensions,
            SourceWidth = leading + panelWidth,
            TargetPoints = Pairing.Targets.Coordinates,
            SourcePoints = Pairing.Sources.Coordinates,
            TargetFields = onDevice.SubView(targetsAt),
            SourceFields = onDevice.SubView(sourcesAt),
            SourceBounds = onDevice.SubView(boundsAt),
        };
        plan.Enter(ref launch, onDevice.Cast<int>());
        return launch;
    }

    // From the host's order, row by row, to the device's, field by field.
    private static void Transpose(Block? block, int firstColumn, int width, Span<T> byField)
    {
        if (block is null)
            return;

        int columns = Math.Min(width, block.Width - firstColumn);
        for (int i = 0; i < block.Rows; i++)
        {
            for (int c = 0; c < columns; c++)
                byField[c * block.Rows + i] = T.Of(block[i, firstColumn + c]);
        }
    }

    // Fills Launch.SourceBounds.
    private static void Bound(Block fields, Span<T> bounds)
    {
        for (int i = 0; i < fields.Rows; i++)
        {
            double squares = 0;
            for (int c = 0; c < fields.Width; c++)
                squares += fields[i, c] * fields[i, c];

            int stretch = i / PairKernel.BatchRows;
            bounds[stretch] = T.Max(bounds[stretch], T.Of(squares));
        }
    }
}
