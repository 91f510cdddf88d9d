using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The fitted link: a kernel regression of y on the index.</summary>
internal sealed class LinkFunction(double[] index, double[] outcome, double[] weights, Kernel kernel, double bandwidth)
{
    // A trimmed row needs this share of a typical row's weight among its neighbours.
    private const double LeastMass = 1e-6;

    // In bandwidths: how far from the data a new point may lie.
    private const double CompactReach = 0.9;
    private const double OtherReach = 3;

    public double[] Index => index;

    public double[] Outcome => outcome;

    public double[] Weights => weights;

    public Kernel Kernel => kernel;

    public double Bandwidth => bandwidth;

    public KernelSpace Space => KernelSpace.Line(index, kernel, bandwidth);

    public SortedIndex Support => field ??= new(index, weights);

    /// <summary>The link at each row from the other rows, or from the nearest data where none is near.</summary>
    public double[] LeaveOut(Run run)
    {
        double[][] columns = [weights, weights.Times(outcome)];
        double[][] sums = run.With(Space, smoother => smoother.Sums(columns, leaveOut: true));
        double[] mass = sums[0];
        double[] fitted = sums[1].Over(mass);

        double leastIfTrimmed = LeastMass * weights.Average();
        bool IsAlone(int row) => !(mass[row] > (weights[row] > 0 ? 0 : leastIfTrimmed));
        int[] alone = [.. Enumerable.Range(0, index.Length).Where(IsAlone)];
        if (alone.Length == 0)
            return fitted;

        double[] filled = At(Geometry.Gather(index, alone));
        for (int k = 0; k < alone.Length; k++)
            fitted[alone[k]] = filled[k];
        return fitted;
    }

    /// <summary>The link at new points. It runs on the CPU, since it may outlive the fit's engine.</summary>
    public double[] At(double[] queries)
    {
        double reach = bandwidth * (kernel.IsCompact() ? CompactReach : OtherReach);
        double[] supported = Support.Supported(queries, reach);

        // The new points join the smoother as rows of no weight.
        KernelSpace space = KernelSpace.Line([.. index, .. supported], kernel, bandwidth);
        double[] none = new double[queries.Length];
        double[] joinedWeights = [.. weights, .. none];
        double[] joinedOutcome = [.. weights.Times(outcome), .. none];

        IEngine host = EngineChoice.Host(new(Environment.ProcessorCount));
        using Smoother smoother = space.Open(host, dense: false);
        double[][] sums = smoother.Sums([joinedWeights, joinedOutcome]);
        return sums[1][index.Length..].Over(sums[0][index.Length..]);
    }
}
