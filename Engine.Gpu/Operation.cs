using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Gpu;

/// <summary>What the kernels of one operation read, besides any values that they sum.</summary>
internal sealed record Operation<T>(Pairing<T> Pairing)
    where T : unmanaged, IScalarLane<T>
{
    /// <summary>The <see cref="Launch{T}.Mode"/>. In an iteration it holds for the first step only.</summary>
    public int Mode { get; init; }

    public Rho<T> Rho { get; init; }

    /// <summary>The first fields of each target.</summary>
    public Block? OfTargets { get; init; }

    /// <summary>The first fields of each source.</summary>
    public Block? OfSources { get; init; }

    public int TargetWidth => OfTargets?.Width ?? 0;

    public int SourceWidth => OfSources?.Width ?? 0;

    /// <summary>The targets' fields as a device holds them: field by field, and zero after the given ones.</summary>
    public T[] TargetFields(int fields)
    {
        int targets = Pairing.Targets.Points.Count;
        var byField = new T[checked(fields * targets)];
        for (int c = 0; c < TargetWidth; c++)
        {
            for (int i = 0; i < targets; i++)
                byField[c * targets + i] = T.Of(OfTargets![i, c]);
        }

        return byField;
    }

    /// <summary>The sources' fields as a device holds them: source by source, each with a panel of values.</summary>
    /// <remarks>A panel that runs past the last column of the values is padded with zeros.</remarks>
    public T[] SourceFields(Block? values, int firstColumn, int panelWidth)
    {
        int sources = Pairing.Sources.Points.Count;
        int leading = SourceWidth;
        int width = leading + panelWidth;
        int columns = values is null ? 0 : Math.Min(panelWidth, values.Width - firstColumn);
        var bySource = new T[checked(width * sources)];
        for (int j = 0; j < sources; j++)
        {
            for (int c = 0; c < leading; c++)
                bySource[j * width + c] = T.Of(OfSources![j, c]);
            for (int c = 0; c < columns; c++)
                bySource[j * width + leading + c] = T.Of(values![j, firstColumn + c]);
        }

        return bySource;
    }
}
